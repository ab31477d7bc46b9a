"""The frame protocol, between the tests' own RNC and stack, on bearers that the daemon holds."""

import os
import resource
import signal
from unittest import mock

import harness
import iub
import user_plane as fp

SIGNALLING, SPEECH, HS_1, HS_2, E_1, E_2, FACH, PCH, RACH = range(20001, 20010)


def formats(*pairs):
    return " ".join(f"formats {{ blocks: {blocks} size_bits: {size} }}" for blocks, size in pairs)


def dch(number, first, size, more=""):
    both = formats((0, size), (1, size), (3, size))
    return f"dchs {{ id: {number} set: {first} ul {{ {both} }} dl {{ {both} }} {more} }}"


def bearer(kind, number, port, more=""):
    link = "" if kind == "HS_DSCH" else "link_id: 0"
    return (f"bearers {{ kind: BEARER_KIND_{kind} id: {number} {link} "
            f"ends {{ port: {port} {more} }} }}")


def common(kind, number, physical, port, size):
    return (f"channels {{ kind: BEARER_KIND_{kind} id: {number} physical_channel: {physical} "
            f"format_set {{ {formats((0, size), (1, size))} }} ends {{ port: {port} }} "
            "window { toaws_ms: 30 toawe_ms: 4 } }")


CELL = f"""cell_setup {{ id: 5 t_cell_chips: 1536 hsdpa {{}} e_dch {{}}
    common_channels {{
        prachs {{ id: 1 rach_id: 3 signatures: 0 sub_channels: 0 aich {{ id: 7 }} }}
        s_ccpchs {{ id: 2 offset_chips: 2304 fachs {{ id: 4 power_db: -6 }}
                    pch {{ id: 6 power_db: -6 }} pich {{ id: 8 power_db: -6 }} }} }}
    transport {{ {common("FACH", 4, 2, FACH, 168)} {common("PCH", 6, 2, PCH, 240)}
                 {common("RACH", 3, 1, RACH, 168)}
                 multiplexes {{ id: 1 }} multiplexes {{ id: 2 paging_indicators: 36 }} }} }}"""
WINDOW = "window { toaws_ms: 20 toawe_ms: 6 }"
# The speech DCHs are listed against their order in a frame, and have no payload CRC.
SPEECH_DCHS = dch(9, 9, 103, "payload_crc: false") + dch(8, 9, 81, "payload_crc: false")
HSPA = "features { hs_dsch { mac_d_flows: 2 } e_dch {} }"
SERVING = "e_dch { serving: true }"


class Plane(harness.TestCase):
    """UE 7's frames lag the cell's by 2 frames and 3 slots. UE 8 has flexible PDU sizes."""
    maxDiff = None
    settings: tuple[str, ...] = ()

    def setUp(self):
        self.node_b = self.daemon(save_state=isinstance(self, Lifetime))
        self.control = self.node_b.control()
        self.named = fp.End(self).to(SIGNALLING)
        self.signalling = dch(31, 31, 148, WINDOW) + bearer(
            "DCH", 31, SIGNALLING, f'rnc_address: "127.0.0.1" rnc_port: {self.named.port}')
        self.control.do(CELL, harness.link_setup(7, 5, f"""{HSPA} transport {{
            {self.signalling} {SPEECH_DCHS} {bearer("DCH", 9, SPEECH)}
            hs_queues {{ id: 0 flow: 2 priority: 3 sizes {{ index: 0 size_bits: 336 }}
                         sizes {{ index: 1 size_bits: 656 }} }}
            hs_queues {{ id: 1 flow: 2 priority: 9 sizes {{ index: 0 size_bits: 148 }} }}
            e_flows {{ id: 0 }} e_channels {{ id: 1 flow: 0 ddi: 4 sizes_bits: 336 }}
            {bearer("HS_DSCH", 2, HS_1)} {bearer("E_DCH", 0, E_1)} }}""",
            f"frame_offset: 2 chip_offset: 6144 {SERVING}"),
            harness.link_setup(8, 5, f"""{HSPA} transport {{
            hs_queues {{ id: 0 flow: 2 priority: 3 max_pdu_octets: 1000 }}
            e_flows {{ id: 0 }} e_channels {{ id: 1 flow: 0 max_pdu_octets: 500 }}
            {bearer("HS_DSCH", 2, HS_2)} {bearer("E_DCH", 0, E_2)} }}""", SERVING))
        self.start()

    def start(self, *settings):
        self.stub = iub.Stub(self, self.node_b, f'frames.address="{fp.ADDRESS}"', *self.settings,
                             *settings)
        harness.wait_until(lambda: RACH in fp.bound_ports() and E_2 in fp.bound_ports())

    def end(self, port):
        return fp.End(self).to(port)

    def stack(self):
        return fp.stack(self, self.stub, self.node_b.control_socket.parent / "frames.sock")

    def context(self, number=7):
        return self.control.contexts()[number]

    def target(self):
        return round(self.context().sets[0].ul_sir_target_db, 3)


class Service(harness.TestCase):
    def test_the_stacks_socket_is_in_the_first_folder_that_systemd_names(self):
        node_b, first = self.daemon(), self.folder()
        with mock.patch.dict(os.environ, RUNTIME_DIRECTORY=f"{first}:{self.folder()}"):
            iub.Stub(self, node_b).wait_for_log("stack .* connect to")
        self.assertTrue((first / "frames.sock").is_socket())


class ControlFrames(Plane):
    def test_outer_loop(self):
        for end, value, target in [(self.named, 0, -8.2), (self.end(SPEECH), 255, 17.3),
                                   (self.end(E_1), 131, 4.9)]:
            end.after(fp.control(fp.OUTER_LOOP, (8, value)))
            self.assertEqual(self.target(), target)
        # From another encoder, and then with a spare extension.
        self.named.after(fp.control(fp.OUTER_LOOP, (8, 7), (16, 0xABCD)))
        self.assertEqual(self.target(), -7.5)
        self.named.after(bytes.fromhex("3f0183"))
        self.assertEqual(self.node_b.l1().run(60).links[0].sir_target_cdb, 490)
        self.assertEqual(self.context(8).sets[0].ul_sir_target_db, 6)

    def test_a_burst_of_updates_is_applied_in_order_once_the_daemon_goes_on(self):
        self.node_b.process.send_signal(signal.SIGSTOP)
        self.addCleanup(self.node_b.process.send_signal, signal.SIGCONT)
        for start in range(0, 600, 100):
            self.named.send(*(fp.control(fp.OUTER_LOOP, (8, n % 251))
                              for n in range(start, start + 100)))
            while fp.counts(self.stub, "control_taken") < start + 100:
                pass
        self.node_b.process.send_signal(signal.SIGCONT)
        self.named.after()
        self.assertEqual((self.target(), fp.counts(self.stub)), (1.5, {}))

    def test_parameter_update(self):
        def update(flags, cfn, dpc_mode, tpc_po, *more):
            self.named.after(fp.control(fp.PARAMETER_UPDATE, (16, flags), (8, cfn), (2, 0),
                                        (1, dpc_mode), (5, tpc_po), *more))

        def run_to(cfn):
            l1.run(15 * cfn + 33 + 1 - l1.next_slot)
            return self.context().config.dpch.po2_db, self.context().config.dpch.dpc_mode

        l1 = self.node_b.l1()
        run_to(2)
        update(7, 5, 1, 31, (24, 0))
        update(0x61, 4, 0, 1, (24, 0x800040))  # nothing that this Node B uses
        self.assertEqual([run_to(4), run_to(5)], [(0, 0), (7.75, 1)])
        update(2, 99, 0, 5)
        self.assertEqual(run_to(6), (1.25, 1))
        update(4, 99, 0, 9)
        self.assertEqual(run_to(7), (1.25, 0))


class Timing(Plane):
    """Times are in 125 us: 80 to a frame, 16 to three slots."""

    def go_to(self, slot):
        """Layer 1 is to ask for this slot next."""
        if not hasattr(self, "l1"):
            self.l1 = self.node_b.l1()
        self.l1.step(slot=slot - 1)

    def test_node_synchronisation_gives_the_bfn(self):
        for slot, port, t2 in [(15 * 300 + 6, SIGNALLING, 300 * 80 + 32),
                               (15 * 4095 + 12, RACH, 4095 * 80 + 64), (15 * 4096 + 3, HS_1, 16)]:
            self.go_to(slot)
            end = self.named if port == SIGNALLING else self.end(port)
            times = fp.read_control(end.ask(fp.control(fp.DL_NODE_SYNC, (24, 327679))),
                                    fp.UL_NODE_SYNC, 24, 24, 24)
            self.assertEqual(times[:2], (327679, t2))
            self.assertLess((times[2] - t2) % 327680, 8000 * harness.TIMEOUT_S)

    def test_channel_synchronisation_gives_the_time_of_arrival(self):
        """CFN 250 starts now, and the window ends 6 ms before a frame does."""
        self.go_to(15 * (512 + 250) + 33)
        for cfn, toa in [(250, -48), (251, 32), (3, 9 * 80 - 48), (240, -848),
                         (122, 128 * 80 - 48), (123, -127 * 80 - 48)]:
            answer = self.named.ask(fp.control(fp.DL_SYNC, (8, cfn)))
            self.assertEqual(fp.read_control(answer, fp.UL_SYNC, 8, -16), (cfn, toa))

    def test_common_channels_follow_the_cell_and_the_pch_counts_to_4096(self):
        """The S-CCPCH lags by 3840 chips, which is 1 ms, and the window ends 4 ms early."""
        self.go_to(15 * 4094)
        answer = self.end(FACH).ask(fp.control(fp.DL_SYNC, (8, 1)))
        self.assertEqual(fp.read_control(answer, fp.UL_SYNC, 8, -16), (1, 3 * 80 + 8 - 32))
        for cfn, frames in [(1, 3), (1025, 1027), (3000, -1094)]:
            answer = self.end(PCH).ask(fp.control(fp.DL_SYNC, (12, cfn)))
            self.assertEqual(fp.read_control(answer, fp.UL_SYNC, 12, 4, -20),
                             (cfn, 0, frames * 80 + 8 - 32))
        (late,) = self.end(PCH).after(fp.pch(4094, 0, b""))
        self.assertEqual(fp.read_control(late, fp.TIMING_ADJUSTMENT, 12, 4, -20), (4094, 0, -24))

    def test_only_frames_outside_the_window_get_a_timing_adjustment(self):
        """The window of CFN 10 runs from 26 ms, or 39 slots, to 9 slots before it."""
        for slots_early, toa in [(42, 176), (40, 166), (39, None), (9, None), (8, -5), (-3, -64)]:
            self.go_to(15 * 266 + 33 - slots_early)
            answers = self.named.after(fp.dch(10, [0], b""))
            self.assertEqual([fp.read_control(each, fp.TIMING_ADJUSTMENT, 8, -16)
                              for each in answers], [] if toa is None else [(10, toa)])

    def test_a_stack_may_need_its_data_sooner(self):
        self.stub.stop()
        self.start("frames.lead_ms=15")
        self.go_to(15 * 20 + 33)
        answer = self.named.ask(fp.control(fp.DL_SYNC, (8, 24)))
        self.assertEqual(fp.read_control(answer, fp.UL_SYNC, 8, -16), (24, 320 - 48 - 120))


DOWNLINK = [
    (fp.envelope(fp.DCH, 31, 7, SIGNALLING), fp.dch(1, [2], bytes(range(57)))),
    (fp.envelope(fp.DCH, 9, 7, SPEECH), fp.dch(1, [2, 1], bytes(3 * 11 + 13), False)),
    (fp.envelope(fp.HS_DSCH, 2, 7, HS_1), fp.hs_dsch_1(3, 336, 5, pdu=0xC0FFEE)),
    (fp.envelope(fp.HS_DSCH, 2, 8, HS_2), fp.hs_dsch_2(3, [(999, 2), (7, 15), (1, 1)], drt=True)),
    (fp.envelope(fp.FACH, 4, 5, FACH), fp.fach_or_rach(1, 1, b"F" * 21)),
    (fp.envelope(fp.PCH, 6, 5, PCH), fp.pch(1, 1, b"P" * 30, indicators=b"12345")),
]
UPLINK = [
    (fp.envelope(fp.DCH, 31, 7, SIGNALLING), fp.dch(9, [2], bytes(range(57)) + b"\x55\xa0")),
    (fp.envelope(fp.DCH, 9, 7, SPEECH), fp.dch(9, [0, 0], b"\x07", False)),
    (fp.envelope(fp.E_DCH, 0, 7, E_1), fp.e_dch_1(9, 4, 42, 2)),
    (fp.envelope(fp.E_DCH, 0, 8, E_2), fp.e_dch_2(9, 0, 300)),
    (fp.envelope(fp.RACH, 3, 5, RACH), fp.fach_or_rach(9, 1, b"R" * 21 + b"\x80")),
]


def port_of(envelope):
    return int.from_bytes(envelope[8:10], "little")


def flipped(frame, bit):
    bit %= 8 * len(frame)
    return frame[:bit // 8] + bytes([frame[bit // 8] ^ 0x80 >> bit % 8]) + frame[bit // 8 + 1:]


class DataFrames(Plane):
    def ends(self):
        ends = {port: self.end(port) for port in range(SPEECH, RACH + 1)}
        for end in ends.values():
            end.after()
        return {SIGNALLING: self.named, **ends}

    def test_they_pass_whole_in_both_directions(self):
        ends, stack = self.ends(), self.stack()
        for envelope, frame in UPLINK:
            stack.send(envelope + frame)
            self.assertEqual(ends[port_of(envelope)].receive(), frame)
        for envelope, frame in DOWNLINK:
            ends[port_of(envelope)].send(frame)
            self.assertEqual(stack.recv(70000), envelope + frame)
        self.assertEqual(fp.counts(self.stub), {"downlink": 6, "uplink": 5})

    def test_bad_frames_are_counted_and_change_nothing(self):
        ends, stack, before = self.ends(), self.stack(), self.control.contexts()
        outer_loop = fp.control(fp.OUTER_LOOP, (8, 200))
        for envelope, frame in DOWNLINK:
            bad = [flipped(frame, 0), frame[:-1], frame[:1], b""]
            if port_of(envelope) != SPEECH:
                bad += [flipped(frame, -1), flipped(frame, -17)]
            self.assertEqual(ends[port_of(envelope)].after(*bad), [])
        for port, frame in [
            (SIGNALLING, flipped(outer_loop, -1)), (SIGNALLING, fp.control(fp.OUTER_LOOP)),
            (SIGNALLING, fp.dch(1, [3], bytes(99))), (SIGNALLING, fp.control(99)),
            (SIGNALLING, fp.control(fp.UL_SYNC, (24, 0))), (HS_1, outer_loop), (FACH, outer_loop),
            (SIGNALLING, fp.control(fp.CAPACITY_REQUEST, (24, 1))), (RACH, UPLINK[4][1]),
            (E_1, UPLINK[2][1]),
        ]:
            self.assertEqual(ends[port].after(frame), [])
        fp.End(self, "127.0.0.2").to(SIGNALLING).send(outer_loop, DOWNLINK[0][1])
        self.named.after()

        for envelope, frame in UPLINK:
            stack.send(envelope + flipped(frame, 0))
            stack.send(envelope + frame[:2])
        good_envelope, good = UPLINK[0]
        for message in (good_envelope + flipped(good, -1), good_envelope + outer_loop, b"x",
                        flipped(good_envelope, 32) + good, flipped(good_envelope, 79) + good,
                        DOWNLINK[4][0] + DOWNLINK[4][1], good_envelope + good):
            stack.send(message)
        self.assertEqual(self.named.receive(), good)
        self.assertEqual(fp.counts(self.stub), {
            "header_crc": 6 + 1 + 5, "too_short": 18 + 1 + 5 + 1, "payload_crc": 10 + 1,
            "unknown_format": 1, "unexpected": 7 + 2, "stranger": 2, "no_bearer": 2, "uplink": 1})
        self.assertEqual(self.control.contexts(), before)

    def test_a_stack_that_is_absent_or_stalled_costs_only_its_frames(self):
        end, big = self.end(HS_2), fp.hs_dsch_2(3, [(1000, 8)])
        end.after(big)
        self.assertEqual(fp.counts(self.stub), {"no_stack": 1})
        self.stack()
        while "stack_full" not in (counts := fp.counts(self.stub)):
            for _ in range(10):
                end.after(*[big] * 5)
        self.assertEqual(self.context(8).hsdpa.queue_bits, 64000 * (1 + counts["downlink"]))
        successor = self.stack()
        end.send(big)
        self.assertEqual(successor.recv(70000)[12:], big)

    def test_frames_go_only_to_peers(self):
        """To the end that the RNC named if it is a peer's, or else to where frames come from."""
        stranger = fp.End(self, "127.0.0.2")
        self.control.do(harness.link_setup(9, 5, "transport { " + dch(1, 1, 148) + bearer(
            "DCH", 1, 20020, f'rnc_address: "127.0.0.2" rnc_port: {stranger.port}') + " }"))
        self.stub.stop()
        self.start()
        self.stub.wait_for_log("port 20020 will send nothing to 127.0.0.2")
        self.stack().send(fp.envelope(fp.DCH, 1, 9, 20020) + UPLINK[0][1])
        harness.wait_until(lambda: fp.counts(self.stub) == {"no_rnc": 1})
        self.end(20020).after()
        self.end(SIGNALLING).send(fp.control(fp.DL_SYNC, (8, 77)))
        self.assertEqual(fp.read_control(self.named.receive(), fp.UL_SYNC, 8, -16)[0], 77)
        stranger.socket.setblocking(False)
        self.assertRaises(BlockingIOError, stranger.receive)


class Capacity(Plane):
    """The queue may hold 16 KiB, or 131072 bits."""
    settings = ("frames.hs_queue_kib=16",)

    def request(self, priority, waiting=4096):
        return fp.control(fp.CAPACITY_REQUEST, (8, priority), (16, waiting))

    def test_credits_are_for_the_room_in_the_queue(self):
        def allocation(frame):
            *start, interval, repetitions = fp.read_control(frame, fp.ALLOCATION_1, 8, 13, 11, 8, 8)
            self.assertEqual((interval, repetitions), (10, 1))
            return tuple(start)

        end = self.end(HS_1)
        self.assertEqual(allocation(end.ask(self.request(9))), (9, 148, 885))
        self.assertEqual(allocation(end.ask(self.request(3))), (3, 656, 199))
        self.assertEqual(allocation(end.ask(fp.hs_dsch_1(3, 656, 50, waiting=1))), (3, 656, 149))
        self.assertEqual(end.after(fp.hs_dsch_1(3, 656, 149)), [])
        self.assertEqual(self.context().hsdpa.queue_bits, 199 * 656)
        self.assertEqual(allocation(end.ask(self.request(3))), (3, 656, 0))

        # The RNC need not ask again.
        self.control.do("hsdpa { queue { context_id: 7 bits: 65472 } }")
        self.assertEqual(allocation(end.receive()), (3, 656, 100))

    def test_flexible_sizes_use_type_2(self):
        end = self.end(HS_2)
        end.after(DOWNLINK[3][1])
        self.assertEqual(self.context(8).hsdpa.queue_bits, 8 * (1998 + 105 + 1))
        answer = end.ask(self.request(3))
        self.assertEqual(fp.read_control(answer, fp.ALLOCATION_2, 8, 16, 16, 8, 8),
                         (3, 1000, 14, 10, 1))

    def test_a_port_that_passes_to_another_kind_of_channel_waits_for_no_credits(self):
        self.control.do("hsdpa { queue { context_id: 7 bits: 131072 } }")
        self.end(HS_1).ask(self.request(3))
        self.control.do(f"""reconfiguration {{ context_id: 7 transport {{
            {self.signalling} {SPEECH_DCHS} {bearer("DCH", 9, HS_1)} }} }}""")
        harness.wait_until(lambda: SPEECH not in fp.bound_ports())
        self.control.do("hsdpa { queue { context_id: 7 bits: 0 } }")
        self.assertEqual(self.end(HS_1).after(fp.control(fp.OUTER_LOOP, (8, 102))), [])
        self.assertEqual(self.target(), 2)

    def test_credits_never_read_as_unlimited(self):
        self.stub.stop()
        self.start("frames.hs_queue_kib=256")
        answer = self.end(HS_1).ask(self.request(9))
        self.assertEqual(fp.read_control(answer, fp.ALLOCATION_1, 8, 13, 11, 8, 8)[2], 2046)


class Lifetime(Plane):
    def test_bearers_come_back_after_a_restart_of_either_side(self):
        self.stub.process.kill()
        self.stub.process.wait()
        self.stub.process.returncode = 0  # as it was meant
        self.start()
        stack = self.stack()
        self.named.after(fp.control(fp.OUTER_LOOP, (8, 100)))
        self.node_b.kill()
        self.stub.wait_for_log("waiting for the daemon")
        self.named.send(fp.control(fp.OUTER_LOOP, (8, 0)), DOWNLINK[0][1])
        self.assertEqual(stack.recv(100), b"".join(DOWNLINK[0]))
        self.assertEqual(fp.counts(self.stub), {"no_daemon": 1, "downlink": 1})
        self.node_b.start()
        harness.wait_until(lambda: self.stub.log().count("connected to the daemon") == 2)
        self.control = self.node_b.control()
        self.named.after(fp.control(fp.OUTER_LOOP, (8, 102)))
        self.assertEqual(self.target(), 2)

    def test_a_commit_changes_formats_and_bearers_at_its_cfn(self):
        """Until then the old and the new both work."""
        wider = dch(31, 31, 160) + self.signalling[self.signalling.index("bearers"):]
        self.control.do(f"""reconfiguration_prepare {{ context_id: 7 remove: ["hs_dsch", "e_dch"]
            transport {{ {wider} {SPEECH_DCHS} {bearer("DCH", 9, 20020)} }} }}""",
            "reconfiguration_commit { context_id: 7 cfn: 3 }")
        self.stub.stop()
        self.start()
        old, new = fp.dch(2, [1], bytes(19)), fp.dch(3, [1], bytes(20))
        self.named.after(old, new)
        self.assertLessEqual({SPEECH, 20020, HS_1}, fp.bound_ports())
        self.node_b.l1().run(100)
        staying = {SIGNALLING, 20020, HS_2, E_2, FACH, PCH, RACH}
        harness.wait_until(lambda: fp.bound_ports() == staying)
        self.named.after(old, new)
        self.assertEqual(fp.counts(self.stub), {"no_stack": 3, "too_short": 1})

    def test_it_follows_other_clients_and_keeps_to_its_range(self):
        self.stub.stop()
        holder = fp.End(self, fp.ADDRESS, HS_2)
        self.start(f"frames.first_port={SPEECH}")
        self.stub.wait_for_log(f"port {SIGNALLING} is down: that is outside the range")
        self.stub.wait_for_log(f"port {HS_2} is down: Address already in use")
        holder.socket.close()
        self.control.do("radio_link_deletion { context_id: 7 }")
        harness.wait_until(lambda: fp.bound_ports() == {HS_2, E_2, FACH, PCH, RACH})
        self.end(HS_2).after()

    def test_bearers_leave_descriptors_for_a_stack(self):
        resource.prlimit(self.stub.process.pid, resource.RLIMIT_NOFILE, (64, 64))
        self.control.do(*(harness.link_setup(
            100 + n, 5, f"transport {{ {dch(1, 1, 148)} {bearer('DCH', 1, 21000 + n)} }}")
            for n in range(64)))
        self.stub.wait_for_log("is down: Too many open files")
        stack = self.stack()
        self.named.send(DOWNLINK[0][1])
        self.assertEqual(stack.recv(100), b"".join(DOWNLINK[0]))
