"""Hexagonal layouts, figures that can be trusted, and the network against theory."""

import collections
import math
import statistics
import unittest

from calls import call, ue, ue_column
from simulation import SCENARIOS, Run, run_scenario

BARE = ("--no-csv", "--no-report")
NINETEEN = SCENARIOS / "nineteen-sites.cfg"
# So rare that no call starts, which leaves the places and the geometry.
IDLE = "calls = { arrivals_per_s = 0.001; };"


def watts_mean_db(levels_db):
    return 10 * math.log10(statistics.fmean(10 ** (level / 10) for level in levels_db))


def erlang_b(erlangs, servers):
    terms = [erlangs ** n / math.factorial(n) for n in range(servers + 1)]
    return terms[-1] / sum(terms)


def geometry_db(place, cells, copies):
    """By brute force, with the formulas of docs/model.md: 43 dBm a cell and -99 dBm of noise."""
    powers = []
    for cell in cells:
        east, north = min(((place["x_m"] - cell["x_m"] - x, place["y_m"] - cell["y_m"] - y)
                           for x, y in copies), key=lambda way: math.hypot(*way))
        angle = (math.degrees(math.atan2(east, north)) - cell["azimuth_deg"] + 180) % 360 - 180
        loss_db = max(128.1 + 37.6 * math.log10(math.hypot(east, north) / 1000), 70)
        powers.append(10 ** ((43 - loss_db - min(12 * (angle / 70) ** 2, 20)) / 10))
    return 10 * math.log10(max(powers) / (sum(powers) - max(powers) + 10 ** -9.9))


class Layout(unittest.TestCase):
    def test_each_ue_has_the_geometry_of_its_place(self):
        # Seven sites repeat every 2.5 distances east and 0.866 north, and at its turns by 60 degrees.
        angle, length = math.atan2(math.sqrt(3) / 2, 2.5), 700 * math.sqrt(7)
        around = [(length * math.cos(angle + n * math.pi / 3), length * math.sin(angle + n * math.pi / 3))
                  for n in range(6)]
        for wrap, copies in ("true", [(0, 0), *around]), ("false", [(0, 0)]):
            summary = run_scenario(
                f"frames = 1; layout = {{ sites = 7; site_distance_m = 700; azimuth_deg = 10; wrap_around = {wrap}; }};"
                f"cells = ({{ id = 100; }}); ues = ({{ id = 1; count = 70; {IDLE} }});", *BARE).summary
            cells = summary["cells"]
            self.assertEqual([(cell["id"], cell["node_b"], cell["azimuth_deg"]) for cell in cells],
                             [(100 + n, 1 + n // 3, 10 + 120 * (n % 3)) for n in range(21)])
            self.assertEqual({round(math.hypot(cell["x_m"], cell["y_m"])) for cell in cells}, {0, 700})
            for entry in summary["ues"]:
                self.assertAlmostEqual(entry["geometry_db"], geometry_db(entry, cells, copies), delta=0.02)

    def test_nineteen_sites_have_the_geometry_of_a_separate_calculation(self):
        summary = run_scenario(NINETEEN, *BARE, "--set", "frames=1", "--set", "warm_up_frames=0",
                               "--set", "ues[0].count=7600", "--set", "ues[0].calls.arrivals_per_s=0.001").summary
        self.assertEqual((len(summary["cells"]), summary["cells"][-1]["node_b"]), (57, 19))
        cuts = statistics.quantiles([entry["geometry_db"] for entry in summary["ues"]], n=20)
        for value, low, high in (cuts[0], -4.3, -3.5), (cuts[9], 2.7, 3.1), (cuts[18], 14.9, 14.9):
            self.assertTrue(low - 0.3 < value < high + 0.3, (value, low, high))
        # Even over a hexagon, the mean square of the distance from its middle is 5/36 km^2.
        sites = [(cell["x_m"], cell["y_m"]) for cell in summary["cells"][::3]]
        squares = [min(math.dist(site, (entry["x_m"], entry["y_m"])) for site in sites) ** 2
                   for entry in summary["ues"]]
        self.assertAlmostEqual(statistics.fmean(squares) / 1e6, 5 / 36, delta=0.003)

    def test_each_sector_gets_its_share_of_the_ues(self):
        # Drawn one by one, 20 a sector would scatter by 3.7, and hardly ever stay within 4 in all 21.
        summary = run_scenario(f"frames = 1; seed = 3; layout = {{ sites = 7; }}; ues = ({{ id = 5; count = 420; {IDLE} }});",
                               *BARE).summary
        sites, counts = summary["cells"][::3], collections.Counter()
        for entry in summary["ues"]:
            east, north, site = min(((entry["x_m"] - cell["x_m"], entry["y_m"] - cell["y_m"], cell["id"])
                                     for cell in sites), key=lambda way: math.hypot(*way[:2]))
            counts[site, (math.degrees(math.atan2(east, north)) + 30) % 360 // 120] += 1
        self.assertEqual(len(counts), 21)
        self.assertLessEqual(max(abs(count - 20) for count in counts.values()), 4)

    def test_roaming_ues_stay_in_the_network_and_keep_their_calls(self):
        summary = run_scenario("frames = 300; layout = { sites = 7; sectors = 1; site_distance_m = 150; };"
                               'ues = ({ id = 1; count = 4; roam = true; multipath = "case_4"; });', *BARE).summary
        self.assertEqual(summary["warnings"], [])
        for entry in summary["ues"]:
            self.assertLess(math.hypot(entry["x_m"], entry["y_m"]), 150 * math.sqrt(7 / 3) + 1)
            self.assertGreater(entry["active_set_updates"], 0)

    def test_a_link_in_a_further_node_b_does_not_send_the_ue_to_its_maximum(self):
        run = run_scenario("frames = 60; cells = ({ id = 1; }, { id = 2; node_b = 2; x_m = 1000; });"
                           'ues = ({ id = 1; count = 8; multipath = "case_3"; dl_noise_dbm = -90;'
                           "         route = ({ x_m = 495; }, { x_m = 600; }); });", "--no-report")
        self.assertEqual(len(run.named("active_set_update")), 8)
        self.assertLess(max(float(row["ul_sir_db"] or 0) for row in run.csv("ues.csv") if int(row["frame"]) > 15), 18)

    def test_sixty_four_node_bs(self):
        cells = ", ".join(f"{{ id = {n}; node_b = {n}; }}" for n in range(1, 65))
        run = call(12, ue(cells=(1, 33, 64)), cells=cells,
                   top="actions = ({ frame = 11; radio_link_deletion = { context_id = 1; }; });")
        self.assertEqual({row["node_b"] for row in run.links}, {"1", "33", "64"})
        self.assertEqual([row["node_b"] for row in run.named("radio_link_deletion")], ["1", "33", "64"])

    def test_keys_that_do_not_fit_are_named(self):
        for text, key in [("layout = { sites = 6; };", "sites"),
                          ("layout = { sites = 1; }; cells = ({ id = 1; x_m = 5; });", "x_m"),
                          ("layout = { sites = 1; }; cells = ({ id = 1; }, { id = 3; });", "id"),
                          ("cells = ({ id = 1; }); ues = ({ id = 1; roam = true; });", "roam"),
                          ("cells = ({ id = 1; }); ues = ({ id = 1; script = { }; });", "links"),
                          ("cells = ({ id = 1; }); warm_up_frames = 5;", "warm_up_frames")]:
            run = Run("frames = 5; " + text)
            self.assertEqual(run.status, 2, text)
            self.assertRegex(run.stderr, rf"scenario.cfg:1: {key}: ")


class Figures(unittest.TestCase):
    def test_means_are_those_of_the_rows_after_the_warm_up(self):
        run = call(120, ue('multipath = "flat"; speed_kmh = 20;'), top="warm_up_frames = 50;")
        powers = [power for slot, power in run.column("dl_power_db").items() if slot >= 750]
        sent = [power for slot, power in ue_column(run, "ul_total_dbm").items() if slot >= 749]
        link, uplink = run.summary["links"][0], run.summary["ues"][0]["uplink"]
        self.assertEqual((link["slots_sent"], uplink["blocks"]), (1050, 70))
        self.assertEqual((link["dl_power_min_db"], link["dl_power_max_db"]), (min(powers), max(powers)))
        self.assertEqual(run.summary["in_sync_percent"], 100)
        for figure, expected in [(link["dl_power_mean_db"], statistics.fmean(powers)),
                                 (link["dl_power_linear_mean_db"], watts_mean_db(powers)),
                                 (run.summary["dl_power_linear_mean_db"], watts_mean_db(powers)),
                                 (uplink["power_mean_dbm"], statistics.fmean(sent)),
                                 (uplink["power_linear_mean_dbm"], watts_mean_db(sent))]:
            self.assertAlmostEqual(figure, expected, delta=0.01)
        self.assertGreater(link["dl_power_linear_mean_db"], link["dl_power_mean_db"] + 0.5)


class Theory(unittest.TestCase):
    def test_the_noise_rise_follows_the_load_equation(self):
        for count, activity, antennas in (12, 1, 1), (26, 1, 1), (48, 0.4, 2):
            run = call(130, ue(f'count = {count}; multipath = "static"; path_loss_db = 110; sir_error_db = 0;'
                               f"ul_bler_target = 0; ul_sir_target_db = 3; voice_activity = {activity};"
                               "talk_spurt_s = 0.1; path_loss_spread_db = 20;"),
                       flags=("--no-csv",), top="warm_up_frames = 30;",
                       cells=f"{{ id = 1; rx_antennas = {antennas}; }}")
            sinr = 10 ** 0.3 / 256 / antennas
            talking, silent = sinr * (1 + (15 / 11) ** 2), sinr
            load = count * (activity * talking / (1 + talking) + (1 - activity) * silent / (1 + silent))
            with self.subTest(count=count):
                for key in "noise_rise_linear_mean_db", "noise_rise_db":
                    self.assertAlmostEqual(run.summary["cells"][0][key], -10 * math.log10(1 - load), delta=0.05 + 0.2 * load)

    def test_blocking_follows_erlang_b_where_codes_are_the_limit(self):
        # Eight codes at spreading factor 128 carry four calls at 64.
        summary = run_scenario(
            'frames = 5000; admission = { dl_codes = 8; }; cells = ({ id = 1; });'
            'ues = ({ id = 1; count = 12; dl_slot_format = 12; multipath = "perfect";'
            "         calls = { arrivals_per_s = 20; mean_duration_s = 0.2; }; });", *BARE).summary
        calls = summary["calls"]
        self.assertAlmostEqual(calls["attempts"], 1000, delta=100)
        self.assertAlmostEqual(summary["blocking_percent"], 100 * erlang_b(4, 4), delta=4.5)
        self.assertAlmostEqual(calls["carried_erlangs"], 4 * (1 - erlang_b(4, 4)), delta=0.2)
        self.assertEqual(calls["blocked_by_codes"], summary["events"]["call_blocked"])
        self.assertEqual(summary["dropping_percent"], 0)
