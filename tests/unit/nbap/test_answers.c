/* Answers that a real daemon is slow to bring about: the largest, and one that comes late. */
#include "nbap/gateway.h"
#include "tests/support/unit.h"

#include <stdlib.h>
#include <string.h>

/* Pages of the largest cells that the daemon allows, without end. */
static void audit_full_cells(void *user, const struct nb_request *request,
                             struct nb_response *response)
{
    struct nb_common_channels_config channels = {.n_s_cpichs = 4,
                                                 .n_s_ccpchs = 8,
                                                 .n_prachs = 4,
                                                 .has_p_sch_power_db = true,
                                                 .has_s_sch_power_db = true,
                                                 .has_bch_power_db = true};

    (void)user;
    (void)request;
    for (uint32_t i = 0; i < channels.n_s_ccpchs; i++)
        channels.s_ccpchs[i] = (struct nb_s_ccpch_config){
            .n_fachs = 8, .has_pch = true, .has_pich = true, .has_mich = true};
    for (uint32_t i = 0; i < channels.n_prachs; i++)
        channels.prachs[i] = (struct nb_prach_config){.has_rach_id = true, .aich.has_id = true};
    response->kind = NB_RESPONSE_AUDIT;
    response->audit.has_next_cursor = true;
    response->audit.n_cells = COUNT(response->audit.cells);
    for (uint32_t i = 0; i < response->audit.n_cells; i++)
        response->audit.cells[i].config = (struct nb_cell_config){
            .common_channels = channels, .has_hsdpa = true, .has_e_dch = true};
}

TEST(the_largest_audit_response_fits)
{
    static struct nbap_result result;
    struct nbap_translator *translator =
        nbap_translator_create((struct nbap_daemon){audit_full_cells, NULL});
    struct nbap_site *site = &translator->map.site;
    struct nbap_session session = {0};
    struct nbap_encoded request;

    site->n_control_ports = NBAP_MAX_CONTROL_PORTS;
    ck_assert(nbap_encode_request(translator, &(struct nb_request){.kind = NB_REQUEST_AUDIT}, 1,
                                  &request));
    for (site->n_local_cells = 1; site->n_local_cells <= NBAP_MAX_LOCAL_CELLS;
         site->n_local_cells++) {
        site->local_cells[site->n_local_cells - 1] = site->local_cells[0];
        nbap_gateway_handle(translator, &session, request.data, request.size, &result);
        ck_assert_int_eq(
            nbap_unpack(translator, result.answer.data, result.answer.size).header.type,
            NBAP_SUCCESSFUL);
    }
    free(translator);
}

static void accept_all(void *user, const struct nb_request *request, struct nb_response *response)
{
    (void)user;
    (void)request;
    response->kind = NB_RESPONSE_NONE;
}

/* It is the procedure's failure while its response waits, and an indication after that. */
TEST(a_measurement_fails_once_as_an_answer)
{
    const struct nb_request request = {
        .kind = NB_REQUEST_MEASUREMENT_INITIATION,
        .measurement_initiation = {
            .id = 6, .context_id = 7, .has_context_id = true, .has_frame = true}};
    const struct nb_indication failure = {
        .kind = NB_INDICATION_MEASUREMENT_FAILURE,
        .measurement_failure = {.id = 6,
                                .scope = NB_MEASUREMENT_SCOPE_DEDICATED,
                                .context_id = 7,
                                .has_context_id = true,
                                .cause = NB_CAUSE_HARDWARE_FAILURE}};
    /* By hand: procedure 17 fails in transaction 5, or 16 starts; context 7, ID 6, misc cause 1. */
    uint8_t expected[] = {0x40, 17, 0x44, 5 << 2, 20, 0, 0, 3, 0,  44,   0x40, 2,   0,
                          7,    0,  133,  0x40,   2,  0, 6, 0, 13, 0x40, 1,    0x62};
    static struct nbap_session session;
    static struct nbap_result result;
    struct nbap_translator *translator =
        nbap_translator_create((struct nbap_daemon){accept_all, NULL});
    struct nbap_encoded sent;

    ck_assert(nbap_encode_request(translator, &request, 5, &sent));
    nbap_gateway_handle(translator, &session, sent.data, sent.size, &result);
    ck_assert(result.fate == NBAP_DONE && result.answer.size == 0);

    ck_assert(nbap_gateway_answer_late(translator, &session, &failure, &sent));
    ck_assert_uint_eq(sent.size, sizeof expected);
    ck_assert_mem_eq(sent.data, expected, sizeof expected);

    ck_assert(!nbap_gateway_answer_late(translator, &session, &failure, &sent));
    ck_assert(nbap_encode_indication(translator, &failure, 5, &sent));
    memcpy(expected, (uint8_t[]){0x00, 16, 0x4c}, 3);
    ck_assert_mem_eq(sent.data, expected, sizeof expected);
    free(translator);
}
