/* What a UE's E-DCH and its second uplink frequency need. */
#include "tests/unit/lib/edits.h"

TEST(one_link_serves_and_it_is_the_hs_dschs)
{
    static const struct verdict rows[] = {
        {"", ACCEPTED},
        {"e_dch!", "links[0].e_dch", SEMANTIC},
        {"links[1].e_dch.serving=1", "links[1].e_dch.serving", SEMANTIC},
        {"links[1].e_dch.serving=1 links[1].e_dch.enabled=0", ACCEPTED},
        {"links[1].e_dch.serving=1 links[0].e_dch.enabled=0", ACCEPTED},
        {"links[1].cell=3", "links[1].e_dch", NB_CAUSE_UL_RADIO_RESOURCES_NOT_AVAILABLE},
        {"links[1].cell=3 links[1].e_dch.enabled=0", ACCEPTED},
        {"links[1].secondary_uplink=1", "links[1].secondary_uplink", SEMANTIC},
        {"hs_dsch.serving_link=0", ACCEPTED},
        {"hs_dsch.serving_link=1", "hs_dsch.serving_link", SEMANTIC},
        {"hs_dsch.serving_link=1 links[0].e_dch.enabled=0", ACCEPTED},
    };

    try_ues("e_dch links[0].e_dch.serving=1 links[1].cell=2 links[1].e_dch", rows, COUNT(rows));
}

/* TS 25.319 19 and TS 25.331 8.5.58. */
TEST(a_second_frequency_needs_2_ms_an_f_dpch_and_two_downlink_cells)
{
    static const struct verdict rows[] = {
        {"", ACCEPTED},
        {"e_dch.tti_ms=10", "secondary_uplink", UNSUPPORTED},
        {"e_dch!", "secondary_uplink", UNSUPPORTED},
        {"dl_channel=dpch", "secondary_uplink", UNSUPPORTED},
        {"hs_dsch!", "secondary_uplink", UNSUPPORTED},
        {"hs_dsch! links[0].e_dch.serving=0 links[1].e_dch.serving=0", ACCEPTED},
        {"hs_dsch! links[1].e_dch.serving=0", "secondary_uplink", UNSUPPORTED},
        {"hs_dsch.secondary_cell!", "secondary_uplink.active", UNSUPPORTED},
        {"hs_dsch.secondary_cell! secondary_uplink.active=0", ACCEPTED},
    };

    try_ues("dl_channel=f_dpch e_dch.tti_ms=2 secondary_uplink.active=1 hs_dsch.category=24 "
            "hs_dsch.secondary_cell=2 links[0].e_dch.serving=1 links[1].cell=2 "
            "links[1].secondary_uplink=1 links[1].e_dch.serving=1",
            rows, COUNT(rows));
}

#define FIRST "e_dch.reference_e_tfcis[0]."
#define SECOND "e_dch.reference_e_tfcis[1]."

TEST(references_rise_and_can_be_sent)
{
    static const struct verdict rows[] = {
        {"e_dch.interpolation=1", ACCEPTED},
        {"e_dch.interpolation=1 e_dch.reference_e_tfcis[1]!", "e_dch.interpolation", SEMANTIC},
        {SECOND "e_tfci=5", SECOND "e_tfci", SEMANTIC},
        {SECOND "e_tfci=127 e_dch.e_tfci_table=1", SECOND "e_tfci", SEMANTIC},
        {SECOND "e_tfci=127 e_dch.max_e_dpdchs=sf8", SECOND "e_tfci", SEMANTIC},
        {FIRST "power_offset=29 " SECOND "power_offset=31 e_dch.boost_e_tfci=5", ACCEPTED},
        {FIRST "power_offset=30 e_dch.boost_e_tfci=5", FIRST "power_offset", SEMANTIC},
        {"e_dch.e_tfci_table=2", "e_dch.e_tfci_table", SEMANTIC},
        {"e_dch.max_e_dpdchs=two_m2_two_m4", "e_dch.max_e_dpdchs", SEMANTIC},
        {"e_dch.max_e_dpdchs=sf256", "e_dch.max_e_dpdchs", SEMANTIC},
    };

    try_ues(FIRST "e_tfci=5 " SECOND "e_tfci=6", rows, COUNT(rows));
}

TEST(a_refused_reference_is_told_its_limit)
{
    struct nb_node *node = node_with_cells();

    ck_assert_str_eq(node_deny(node, "radio_link_setup " FIRST "e_tfci=5 " SECOND "e_tfci=4",
                               SECOND "e_tfci", SEMANTIC)
                         ->reason,
                     "4 is not above the reference before it; use more than 5");
    ck_assert_str_eq(
        node_deny(node, "radio_link_setup " FIRST "power_offset=31", FIRST "power_offset", SEMANTIC)
            ->reason,
        "31 exists only above boost_e_tfci; use at most 29");
    nb_node_destroy(node);
}
