/* Transport Format Sets and Transport Format Combination Sets (TS 25.433 9.2.1.58 and 9.2.1.59). */
#include "nbap/map/transport.h"

enum {
    NO_CODING,
    CONVOLUTIONAL,
    TURBO
};

void map_format_set(struct nbap_map *map, struct per_value *part,
                    struct nb_transport_format_set *set)
{
    struct per_value *semi_static = map_part(map, part, "semi_static");
    const uint32_t kind = set->coding == NB_CHANNEL_CODING_TURBO  ? TURBO
                          : set->coding == NB_CHANNEL_CODING_NONE ? NO_CODING
                                                                  : CONVOLUTIONAL;

    if (part == NULL)
        return;
    map_keys(map, part, RECORD(transport_format_set, set));
    for (uint32_t i = 0; map->writing && i < set->n_formats; i++)
        map_number_if(map, map_item(map, part, "formats", i), "size_bits",
                      set->formats[i].blocks > 0, set->formats[i].size_bits);

    const uint32_t coding = map_number(map, semi_static, "coding", kind);
    const bool third = map_number(map, semi_static, "coding_rate",
                                  set->coding != NB_CHANNEL_CODING_CONVOLUTIONAL_HALF);
    if (coding == CONVOLUTIONAL)
        set->coding =
            third ? NB_CHANNEL_CODING_CONVOLUTIONAL_THIRD : NB_CHANNEL_CODING_CONVOLUTIONAL_HALF;
    else
        set->coding = coding == TURBO ? NB_CHANNEL_CODING_TURBO : NB_CHANNEL_CODING_NONE;
}

struct nb_transport_format_set nbap_signalling_formats(uint32_t tti_ms)
{
    struct nb_transport_format_set set = nb_transport_format_set_defaults();

    set.formats[set.n_formats++] = (struct nb_transport_format){.blocks = 1, .size_bits = 148};
    set.tti_ms = tti_ms;
    return set;
}

/* Writing takes the narrowest alternative that holds `highest`. */
static void map_ctfc(struct nbap_map *map, struct per_value *choice, uint32_t highest,
                     uint32_t *ctfc)
{
    uint32_t width = 0;

    if (choice == NULL)
        return;
    while ((uint32_t)choice->field->fields[width].high < highest)
        width++;
    map_choice(map, choice, width);
    *ctfc = (uint32_t)map_quantity(map, choice->first, *ctfc);
}

static void map_gain(struct nbap_map *map, struct per_value *choice, struct nb_gain_factors *gain)
{
    struct per_value *signalled = map_part_if(map, choice, "signalled", gain->has_beta_c);
    struct per_value *computed = map_part_if(map, choice, "computed", !gain->has_beta_c);

    map_keys(map, signalled, RECORD(gain_factors, gain));
    gain->reference = (uint32_t)map_quantity(map, computed, gain->reference);
    gain->has_reference = gain->has_reference || computed != NULL;
}

static bool same_gain(const struct nb_gain_factors *a, const struct nb_gain_factors *b)
{
    return a->has_beta_c == b->has_beta_c && a->beta_c == b->beta_c && a->beta_d == b->beta_d &&
           a->has_reference == b->has_reference && a->reference == b->reference;
}

/* The daemon lists gain factors only where they change. */
static void map_gains(struct nbap_map *map, struct per_value *list, struct nbap_key key)
{
    struct nb_gain_factors *gains = nbap_key_element(key, 0);
    const uint32_t n_given = nbap_key_count(key);
    uint32_t count = 0;
    uint32_t tfci = 0;

    for (struct per_value *item = list->first; item != NULL; item = item->next, tfci++) {
        struct nb_gain_factors gain = {.tfci = tfci};

        if (map->writing) {
            count += count < n_given && gains[count].tfci == tfci;
            if (count > 0)
                map_gain(map, map_part(map, item, "gain"), &gains[count - 1]);
            continue;
        }
        map_gain(map, per_find(item, "gain"), &gain);
        if ((!gain.has_beta_c && !gain.has_reference) ||
            (count > 0 && same_gain(&gain, &gains[count - 1])))
            continue;
        if (count < key.field->max_count)
            gains[count++] = gain;
        else
            map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, key.field->name,
                     "the gain factors change more than %u times", count);
    }
    if (!map->writing)
        nbap_key_set_count(key, count);
}

void map_tfcs(struct nbap_map *map, struct per_value *part, struct nbap_record record,
              const char *ctfcs, const char *gains)
{
    const struct nbap_key key = nbap_find_key(record, ctfcs);
    struct per_value *list = map_part(map, part, "values.combinations");
    uint32_t *values = nbap_key_element(key, 0);
    const uint32_t count = map_count(map, list, nbap_key_count(key), key.field->max_count);
    uint32_t highest = 0;

    if (list == NULL || map->failed)
        return;
    for (uint32_t i = 0; map->writing && i < count; i++)
        highest = values[i] > highest ? values[i] : highest;
    for (uint32_t i = 0; i < count; i++)
        map_ctfc(map, map_part(map, map_nth(map, list, i), "ctfc"), highest, &values[i]);
    nbap_key_set_count(key, count);
    if (gains != NULL)
        map_gains(map, list, nbap_find_key(record, gains));
}
