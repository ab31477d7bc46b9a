/* Requests that touch many links are done a bounded part at a time. */
#include "tests/unit/lib/node/fixture.h"

#define UES 300

/* Each UE has a link in cell 1, and every third one in cell 2 as well. */
static void crowd(void)
{
    node = nb_node_create(&(struct nb_limits){.max_cells = 2, .max_links = 2 * UES});
    ASK("cell_setup id=1");
    ASK("cell_setup id=2");
    for (uint32_t id = 0; id < UES; id++)
        ASK("radio_link_setup id=%u %s", id, id % 3 == 0 ? "links[1].cell=2" : "");
}

FIXTURE(crowd, tear_down)

static struct nb_node_status status(void)
{
    struct nb_node_status result;

    nb_node_status(node, &result);
    return result;
}

static const struct {
    struct nb_request request;
    uint32_t listed;
    uint32_t pieces, cells, contexts, links;
} deletions[] = {
    {{.kind = NB_REQUEST_RESET}, 0, 18, 2, 0, 0},
    /* The even ids up to 510 name 150 UEs, 50 of them with two links. */
    {{.kind = NB_REQUEST_RESET}, 256, 9, 2, 150, 200},
    {{.kind = NB_REQUEST_RESET}, 1, 0, 2, 299, 398},
    {{.kind = NB_REQUEST_RESET}, 17, 1, 2, 283, 377},
    {{.kind = NB_REQUEST_RESET}, 16, 0, 2, 284, 378},
    {{.kind = NB_REQUEST_CELL_DELETION, .cell_deletion = {1}}, 0, 18, 1, 100, 100},
    {{.kind = NB_REQUEST_CELL_DELETION, .cell_deletion = {2}}, 0, 6, 1, 300, 300},
};

TEST_EACH(pieces_of_sixteen_lead_where_the_request_does, COUNT(deletions))
{
    struct nb_request request = deletions[_i].request;
    struct nb_request piece;
    uint32_t pieces = 0;

    for (uint32_t i = 0; i < deletions[_i].listed; i++)
        request.reset.context_ids[request.reset.n_context_ids++] = 2 * i;
    for (; nb_request_piece(node, &request, &piece); pieces++)
        node_request(node, &piece);
    node_request(node, &request);
    ck_assert_uint_eq(pieces, deletions[_i].pieces);
    ck_assert_uint_eq(status().cells, deletions[_i].cells);
    ck_assert_uint_eq(status().contexts, deletions[_i].contexts);
    ck_assert_uint_eq(status().links_initial, deletions[_i].links);
}

TEST_EACH(sixteen_go_without_pieces, 2)
{
    const struct nb_request request = request_of(_i == 0 ? "reset" : "cell_deletion cell=1");
    struct nb_request piece;

    ASK("clearing count=256");
    ASK("clearing count=27");
    ck_assert(nb_request_piece(node, &request, &piece));
    ASK("clearing count=1");
    ck_assert(!nb_request_piece(node, &request, &piece));
}

TEST(a_request_that_will_be_refused_has_no_pieces)
{
    struct nb_request request = {.kind = NB_REQUEST_CELL_DELETION, .cell_deletion = {3}};
    struct nb_request piece;

    ck_assert(!nb_request_piece(node, &request, &piece));
    ck_assert(!nb_request_piece(node, &(struct nb_request){.kind = NB_REQUEST_AUDIT}, &piece));
    request = (struct nb_request){.kind = NB_REQUEST_RESET};
    for (uint32_t i = 0; i < 40; i++)
        request.reset.context_ids[request.reset.n_context_ids++] = i < 39 ? i : 1U << 20;
    ck_assert(!nb_request_piece(node, &request, &piece));
}

/* With a count of 0 a first set sends only "1", and with 10 it sends "0" in even slots. */
TEST(a_cells_new_settings_reach_128_links_at_once_and_64_more_in_each_slot)
{
    const struct nb_set_uplink silence = {0};
    static const uint32_t expected[] = {192, UES};

    node_run_to(node, 1, silence);
    ASK("cell_reconfiguration id=1 dl_tpc_pattern_01_count=0");
    for (uint32_t i = 0; i < COUNT(expected); i++) {
        const struct nb_downlink_slot *downlink = node_run_to(node, 2 + 2 * i, silence);
        uint32_t changed = 0;

        for (uint32_t id = 0; id < UES; id++) {
            const uint32_t index = node_context(node, id)->links[0].link_index;

            changed += (downlink->links[index].flags & NB_DOWNLINK_TPC) != 0;
        }
        ck_assert_uint_eq(changed, expected[i]);
    }
}
