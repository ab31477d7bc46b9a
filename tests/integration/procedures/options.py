"""What the tests of the dedicated channel's options share."""

import struct

import harness
from oracle import cfg, compare, generate
from simulation import run_scenario, slot_of

LINK = "{ cell = 1; initial_dl_power_db = -10.0; }"
DPDCH, NO_TPC = 0x04, 0x40


def scenario(frames, *ues, cells="{ id = 1; n_insync_ind = 1; }", actions=""):
    groups = ", ".join(f"{{ id = {number}; {keys} }}" for number, keys in enumerate(ues, 1))
    return f"frames = {frames}; cells = ({cells}); ues = ({groups}); actions = ({actions});"


def by_slot(run, name, column):
    return {slot_of(row): float(row[column]) for row in run.csv(name)}


def assert_matches_oracle(kind, ues):
    """Each UE's keys replace those of a generated one. Its two cells have closed loop timings 1 and 2."""
    drawn = generate.scenario(kind, 0)
    cells = [dict(drawn["cells"][0], id=n, closed_loop_timing=n) for n in (1, 2)]
    links = [{"cell": n, "initial_dl_power_db": -10.0, "min_dl_power_db": -20.0, "max_dl_power_db": -5.0,
              "ssdt_id": label} for n, label in ((1, "b"), (2, "g"))]
    base = dict(drawn["ues"][0], links=links)
    whole = {"frames": 6, "cells": cells,
             "ues": [dict(base | ue, id=n, script=base["script"] | ue["script"]) for n, ue in enumerate(ues)]}
    run = run_scenario(cfg.write(whole), "--no-report")
    if found := compare.links(whole, run.out / "links.csv"):
        raise AssertionError("\n".join(found))


def gaps(direction, first_slot, length):
    """A pattern for such a UE, with a gap in every other frame."""
    return [{"tgcfn": 0, "tgprc": 0, "tgpl1": 2, "tgsn": first_slot, "tgl1": length, "direction": direction,
             "dl_method": "sf_2", "delta_sir1_db": 0.0, "delta_sir_after1_db": 0.0}]


def cell_mw(downlink):
    return struct.unpack("<HHf", downlink.message.cells)[2]


class RecordsCase(harness.TestCase):
    """For what a layer 1 of its own sees, in a cell of 10 W with a P-CPICH of 1 W."""

    def start(self, *requests, cell="", **settings):
        self.nodebd = self.daemon(**settings)
        self.rnc, self.l1 = self.nodebd.control(), self.nodebd.l1()
        self.rnc.do(f"cell_setup {{ id: 1 cpich_power_dbm: 30 max_tx_power_dbm: 40 n_insync_ind: 1 {cell} }}",
                    *requests)
