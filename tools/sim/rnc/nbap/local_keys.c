#include "sim/rnc/nbap/local_keys.h"

#include "nbap/map/map.h"
#include "sim/core/memory.h"

#include <stdlib.h>
#include <string.h>

#define LOOP_KEYS                                                                                  \
    "power_control_algorithm", "tpc_ul_step_db", "rpp", "ul_delay_compensation",                   \
        "dl_delay_compensation"

static const struct {
    const struct nb_schema *group;
    const char *const *keys;
} local_keys[] = {
    {&nb_cell_config_schema, NAMES("qin_db", "qout_db", LOOP_KEYS)},
    {&nb_dpch_config_schema, NAMES(LOOP_KEYS)},
    {&nb_prach_config_schema, NAMES("max_messages", "max_rtwp_dbm")},
    {&nb_hsdpa_cell_config_schema,
     NAMES("scheduler", "min_hs_scch_power_db", "max_hs_scch_power_db", "link_margin_db",
           "max_transmissions", "discard_ms", "qpsk_redundancy_versions", "qam_redundancy_versions",
           "target_bler", "averaging_ms", "assumed_cqi", "mimo_s_cpich")},
    {&nb_hs_fach_config_schema, NAMES("max_size_index", "transmissions")},
    {&nb_hs_paging_config_schema, NAMES("hs_pdsch_code")},
    {&nb_e_dch_cell_config_schema, NAMES("scheduler")},
    {&nb_common_e_dch_config_schema, NAMES("e_ai_power_db", "dpcch_only_ttis", "absolute_grant",
                                           "e_agch_power_offset_db", "e_hich_power_offset_db")},
    {&nb_access_loop_config_schema,
     NAMES("initial_dl_power_db", "min_dl_power_db", "max_dl_power_db", "max_bad_frames")},
};

static bool is_local(const struct nb_schema *group, const struct nb_field *field)
{
    for (size_t i = 0; i < sizeof local_keys / sizeof local_keys[0]; i++)
        for (const char *const *key = local_keys[i].keys; *key != NULL; key++)
            if (local_keys[i].group == group && strcmp(*key, field->name) == 0)
                return true;
    return false;
}

static bool copy_key(const struct nb_field *field, char *to, const char *from)
{
    const uint32_t count = nb_field_count(field, from);
    const size_t size =
        field->type == NB_FIELD_STRING ? strlen(from + field->offset) + 1 : count * field->size;
    const bool differs = count != nb_field_count(field, to) ||
                         memcmp(to + field->offset, from + field->offset, size) != 0;

    memcpy(to + field->offset, from + field->offset, size);
    nb_field_set_count(field, to, count);
    return differs;
}

uint64_t sim_copy_local_keys(struct nbap_record to, const void *from)
{
    void *defaults = sim_alloc(1, to.schema->size);
    uint64_t changed = 0;

    nb_schema_init(to.schema, defaults);
    for (uint32_t n = 0; n < to.schema->n_fields; n++) {
        const struct nb_field *field = &to.schema->fields[n];
        const uint32_t groups =
            field->type == NB_FIELD_MESSAGE ? nb_field_count(field, to.value) : 0;
        bool differs =
            is_local(to.schema, field) && copy_key(field, to.value, from ? from : defaults);

        for (uint32_t i = 0; i < groups && (from == NULL || i < nb_field_count(field, from)); i++) {
            const size_t offset = field->offset + i * field->size;
            const struct nbap_record group = {field->message, (char *)to.value + offset};

            differs |= sim_copy_local_keys(group, from ? (const char *)from + offset : NULL) != 0;
        }
        changed |= (uint64_t)differs << field->number;
    }
    free(defaults);
    return changed;
}

uint64_t sim_local_cell_keys(void)
{
    uint64_t mask = 0;

    for (uint32_t i = 0; i < nb_cell_config_schema.n_fields; i++)
        if (is_local(&nb_cell_config_schema, &nb_cell_config_schema.fields[i]))
            mask |= UINT64_C(1) << nb_cell_config_schema.fields[i].number;
    return mask;
}
