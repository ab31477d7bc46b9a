"""Transport channels, system information and changes at an SFN, through the daemon's sockets."""

import harness

FORMATS = "formats { blocks: 1 size_bits: 148 }"


def dch(number, first=None, tti_ms=10):
    return f"dchs {{ id: {number} set: {first or number} ul {{ {FORMATS} tti_ms: {tti_ms} }} }}"


def bearer(link, port):
    return f"bearers {{ id: 31 link_id: {link} ends {{ port: {port} }} }}"


def segment(block, period=0, position=0, kind="COMPLETE_SHORT", bits=8, digit="a"):
    schedule = f"repetition_frames: {period} position: {position}" if period else ""
    return (f"segments {{ of {{ block: {block} }} {schedule} type: SEGMENT_TYPE_{kind} "
            f'size_bits: {bits} data: "{digit * 2 * -(-bits // 8)}" }}')


def update(*parts, deleted=None):
    gone = "" if deleted is None else f"deleted {{ block: {deleted} }}"
    return f"system_information_update {{ cell: 1 {gone} added {{ {' '.join(parts)} }} }}"


class Transport(harness.TestCase):
    def setUp(self):
        self.node_b = self.daemon(save_state=True, state_dir=".")
        self.control = self.node_b.control()
        self.control.do(*(f"cell_setup {{ id: {n} primary_scrambling_code: {n} }}" for n in (1, 2, 3)))

    def restart(self):
        self.node_b.stop()
        self.control = self.node_b.start().control()

    def bearers(self):
        return [(each.set_id, each.ends.port)
                for each in self.control.contexts()[7].config.transport.bearers]

    def test_bearers_belong_to_sets_and_are_saved(self):
        self.control.do(
            harness.link_setup(7, config=f"transport {{ {dch(31)} {bearer(0, 100)} }}"),
            "radio_link_addition { context_id: 7 links { cell: 2 } "
            "links { cell: 3 combining: COMBINING_MUST_NOT } "
            f"transport {{ {dch(31)} {bearer(0, 100)} {bearer(1, 101)} {bearer(2, 102)} }} }}",
            "radio_link_deletion { context_id: 7 link_ids: 0 }")
        self.assertEqual(self.bearers(), [(0, 100), (1, 102)])
        self.control.do("radio_link_deletion { context_id: 7 link_ids: 1 }",
                        f"reconfiguration_prepare {{ context_id: 7 transport {{ {dch(31)} {dch(8)} "
                        f"{dch(9, 8)} {bearer(2, 103)} }} }}",
                        "reconfiguration_commit { context_id: 7 cfn: 3 }")
        self.restart()
        l1 = self.node_b.l1()
        l1.run(45)
        self.assertEqual(self.bearers(), [(1, 102)])
        l1.run(2)
        self.assertEqual(self.bearers(), [(1, 103)])
        self.assertEqual([each.id for each in l1.contexts[7].config.transport.dchs], [31, 8, 9])

    def test_transport_that_makes_no_sense_is_refused(self):
        self.assertRefused(self.control.request(harness.link_setup(7, config=f"transport {{ {dch(1)} {dch(2, 1, 20)} }}")),
                           "semantic_error", "transport.dchs[1].set")

    def test_a_common_channel_takes_its_transport_with_it(self):
        self.control.do(*(f"common_channel_setup {{ cell: 1 s_ccpch {{ id: {n} "
                          f"fachs {{ id: {n} power_db: 0 }} }} }}" for n in (4, 5)),
                        "cell_reconfiguration { config { id: 1 transport { " + "".join(
                            f"channels {{ kind: BEARER_KIND_FACH id: {n} physical_channel: {n} "
                            f"format_set {{ {FORMATS} }} }} multiplexes {{ id: {n} }}" for n in (4, 5))
                        + "} } }", "common_channel_deletion { cell: 1 id: 4 }")
        transport = self.control.cells()[1].config.transport
        self.assertEqual([each.id for each in (*transport.channels, *transport.multiplexes)], [5, 5])

    def schedule(self):
        return [(each.of.block, each.position, each.data)
                for each in self.control.cells()[1].config.system_information.segments]

    def test_system_information_is_scheduled_by_the_rules(self):
        self.control.do(update(segment(0, 8, 0, bits=100), segment(7, 32, 2, "FIRST"),
                               segment(7, 32, 4, "LAST_SHORT")))
        before = self.schedule()
        for parts in ([segment(7, 32, 2, "FIRST"), segment(7, 32, 4, "LAST_SHORT")],  # not deleted
                      [segment(7)], [segment(3)], [segment(3, 16, 16)],
                      [segment(3, 64, 34)], [segment(3, 64, 8, "COMPLETE")],
                      [segment(3, 64, 36, "LAST_SHORT")], [segment(3, 64, 8, bits=106)]):
            with self.subTest(parts):
                refusal = self.control.request(update(*parts)).refusal
                self.assertEqual(harness.cause_of(refusal), "bcch_scheduling_error")
        refusal = self.control.request(
            update("segments { of { block: 3 } repetition_frames: 16 position: 6 }")).refusal
        self.assertEqual(harness.cause_of(refusal), "sib_origination_not_supported")
        self.assertEqual(self.schedule(), before)

        self.control.do(update(segment(7, kind="FIRST", digit="1"), segment(7, kind="LAST", digit="2")),
                        update(segment(0, 8, 6), segment(3, 64, 14, bits=197), deleted=0))
        self.restart()
        self.assertEqual(self.schedule(), [(7, 2, "11"), (7, 4, "22"), (0, 6, "aa"), (3, 14, "a" * 50)])

    def test_changes_wait_for_their_sfn_across_its_wrap_and_a_restart(self):
        self.node_b.l1().step(slot=15 * 4094)
        self.control.do(update(segment(0, 8, 0), "modification_sfn: 0"),
                        "cell_reconfiguration { sfn: 1 config { id: 1 configuration_generation: 9 "
                        "hsdpa { codes: 3 } } }")
        self.assertRefused(self.control.request("cell_reconfiguration { sfn: 2 config { id: 1 e_dch {} } }"),
                           "reconfiguration_cfn_not_elapsed", "sfn")
        self.assertRefused(self.control.request("cell_reconfiguration { sfn: 2 config { id: 2 qin_db: 0 } }"),
                           "requested_configuration_not_supported", "sfn")
        self.restart()
        l1 = self.node_b.l1()
        for slot, waits, hsdpa in ((15 * 4096 - 1, True, False), (15 * 4096, False, False),
                                   (15 * 4097 - 1, False, False), (15 * 4097, False, True)):
            l1.run(slot + 1 - l1.next_slot)
            cell = l1.cells[1].config
            self.assertEqual((cell.system_information.HasField("modification_sfn"),
                              cell.HasField("hsdpa"), cell.configuration_generation), (waits, hsdpa, 9))

    def test_a_change_that_has_become_impossible_asks_for_an_audit(self):
        self.control.do("cell_reconfiguration { config { id: 1 hsdpa {} } }",
                        'cell_reconfiguration { sfn: 1 config { id: 1 } remove: "hsdpa" }',
                        harness.link_setup(7, config="features { hs_dsch {} }"))
        self.node_b.l1().run(16)
        self.assertEqual([kind for kind, _ in self.control.events()], ["audit_required"])
        cell = self.control.cells()[1]
        self.assertEqual((cell.config.HasField("hsdpa"), cell.HasField("held")), (True, False))
