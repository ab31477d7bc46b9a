"""An RNC of the test's own, the stub and the daemon, with tshark reading along."""

import harness
import iub

TRANSFER_SYNTAX, ABSTRACT_REJECT, ABSTRACT_NOTIFY, WRONG_STATE, SEMANTIC, FALSELY_BUILT = (
    0, 1, 2, 3, 4, 6)

CELLS = """
cell_setup = { id = 1; local_cell_id = 11; configuration_generation = 3; n_insync_ind = 1;
               n_outsync_ind = 1; t_rlfailure_s = 0; };
cell_setup = { id = 2; };
"""
LINK = "radio_link_setup = { id = 7; links = ({ id = 4; cell = 1; initial_dl_power_db = -10; }); };"


def answer(kind, code, **fields):
    return {"NBAP_PDU": kind, "procedureCode": code, **fields}


def error(cause, code, dedicated=False, **fields):
    """An Error Indication with a protocol cause, about a procedure."""
    return {"NBAP_PDU": iub.INITIATING, "procedureCode": [21 if dedicated else 35, *code],
            "protocol": cause, **fields}


class Conversation(harness.TestCase):
    """Each PDU that is received comes with what tshark must find in it, checked at the end."""
    maxDiff = None

    def setUp(self):
        self.node_b = self.daemon()
        self.stub = iub.Stub(self, self.node_b)
        self.rnc = self.stub.rnc()
        self.control = self.node_b.control()
        self.packets, self.expected, self.history, self.encoded = 0, {}, "", []

    def pdus(self, requests):
        """They build on the requests so far."""
        self.history += requests
        known, self.encoded = self.encoded, iub.encode(self, self.history)
        return self.encoded[len(known):]

    def send(self, pdu):
        self.rnc.send(pdu)
        self.packets += 1

    def expect(self, fields):
        pdu = self.rnc.receive()
        self.expected[self.packets] = fields
        self.packets += 1
        return pdu

    def ask(self, pdu, fields):
        self.send(pdu)
        return self.expect(fields)

    def converse(self, requests, *answers):
        """None stands for a request that has no answer."""
        for pdu, fields in zip(self.pdus(requests), answers, strict=True):
            self.send(pdu)
            if fields is not None:
                self.expect(fields)

    def judge(self, sound_requests=True):
        seen = iub.tshark(self.stub.pcap)
        self.assertEqual(len(seen), self.packets)
        for number, packet in enumerate(seen):
            with self.subTest(packet=number + 1):
                fields = self.expected.get(number, {})
                self.assertEqual(packet.pick(fields), fields)
                if fields or sound_requests:
                    self.assertEqual(packet.marks, [])
