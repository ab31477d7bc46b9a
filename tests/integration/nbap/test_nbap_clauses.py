"""Single sentences of TS 25.433 8.2.17 and 8.3.1 to 8.3.6, in PDUs that `encode` would not send."""

import harness
import iub
from iub import SUCCESSFUL, UNSUCCESSFUL

PDUS = iub.named_case("clauses")


class Clauses(harness.TestCase):
    """UE 1 has an E-DCH, and an HS-DSCH whose secondary cell has RL ID 7. UE 2 has neither."""

    def setUp(self):
        node_b = self.daemon()
        self.stub = iub.Stub(self, node_b)
        self.rnc, self.control = self.stub.rnc(), node_b.control()
        for name in list(PDUS)[:6]:
            self.ask(name)

    def ask(self, name, outcome=SUCCESSFUL):
        self.assertEqual(iub.head(self.rnc.ask(PDUS[name]))[0], outcome, f"{name}\n{self.stub.log()}")

    def prepared(self, name, context=1):
        self.ask(name)
        state, = self.control.do(f"audit {{ scope: AUDIT_SCOPE_CONTEXTS id: {context} prepared: true }}").audit.contexts
        self.control.do(f"reconfiguration_cancel {{ context_id: {context} }}")
        return state.config

    def test_abnormal_conditions_fail_for_their_own_reason_and_change_nothing(self):
        before = self.control.contexts()
        for name in [name for name in PDUS if name.startswith("fails ")]:
            with self.subTest(name):
                logged = len(self.stub.log())
                self.ask(name, UNSUCCESSFUL)
                key = name.removeprefix("fails ").partition(": ")[0]
                harness.wait_until(lambda: key in self.stub.log()[logged:], f"{key} in the log")
                self.assertEqual(self.control.contexts(), before)

    def test_what_a_reconfiguration_leaves_out_stays(self):
        kept = self.prepared("E-TFCS alone").features.e_dch
        self.assertEqual((kept.reference_e_tfcis[0].power_offset, kept.boost_e_tfci, kept.interpolation),
                         (6, 90, True))
        fresh = self.prepared("E-TFCS with E-DCH FDD Information").features.e_dch
        self.assertEqual((fresh.boost_e_tfci, fresh.interpolation), (127, False))
        self.assertEqual(self.prepared("S-CPICH alone").features.hs_dsch.s_cpich, 9)
        self.assertFalse(self.prepared("Non E-DCH for a UE without one", 2).links[0].HasField("e_dch"))

    def test_hs_dsch_answers_and_the_secondary_cells_rl_id(self):
        self.assertTrue(self.prepared("a new CQI cycle").features.hs_dsch.enhanced_hs_scch)
        self.ask("delete the secondary cell")
        config = self.control.contexts()[1].config
        self.assertEqual((len(config.links), config.features.hs_dsch.category), (1, 22))
        self.assertFalse(config.features.hs_dsch.HasField("secondary_cell"))

        setup, change = [each for each in iub.tshark(self.stub.pcap)
                         if each["NBAP_PDU"] == [SUCCESSFUL] and each["hSPDSCH_RL_ID"]]
        # IE 685 is the HARQ Preamble Mode Activation Indicator, and 948 the 64QAM Usage Indicator.
        self.assertEqual([{685, 948} & set(each["id"]) for each in (setup, change)], [{685, 948}, set()])
        self.assertEqual((setup["hSPDSCH_RL_ID"], change["hSPDSCH_RL_ID"]), ([7], [7]))
