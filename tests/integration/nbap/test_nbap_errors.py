"""The handling of faulty PDUs, by TS 25.433 clause 10."""

import iub
from conversation import (ABSTRACT_NOTIFY, ABSTRACT_REJECT, CELLS, FALSELY_BUILT, LINK, SEMANTIC,
                          TRANSFER_SYNTAX, Conversation, answer, error)
from iub import IGNORE, NOTIFY, REJECT, SUCCESSFUL, UNSUCCESSFUL, ie


class Errors(Conversation):
    def test_clause_10(self):
        cell, _, link, cancel = map(iub.Message, self.pdus(
            CELLS + LINK + "reconfiguration_cancel = { context_id = 7; };"))
        self.unreadable(cell)
        self.rejected(cell)
        self.assertEqual(self.control.cells(), {})

        # Each of these is carried out. The last is long enough to come in fragments.
        self.ask(cell.pdu([ie(9000, NOTIFY, b"\0"), *cell.ies, ie(9001, IGNORE, b"\0")],
                          [ie(9002, IGNORE, bytes(20000))], addition=b"later"),
                 answer(SUCCESSFUL, 5, iE_ID=9000, iECriticality=NOTIFY, TypeOfError=0))
        self.in_a_list(link)
        self.ask(link.pdu(), answer(SUCCESSFUL, 27))
        self.control.do("reconfiguration_prepare { context_id: 7 }")
        self.ask(cancel.pdu([]), error(SEMANTIC, [29], dedicated=True))
        self.assertTrue(self.control.contexts()[7].HasField("prepared"))
        self.ask(cancel.pdu(extensions=[ie(9003, NOTIFY, b"\0")]),
                 error(ABSTRACT_NOTIFY, [29], dedicated=True, iE_ID=9003))
        self.assertFalse(self.control.contexts()[7].HasField("prepared"))
        self.unknown_procedures()
        self.judge(sound_requests=False)
        self.assertIn("Cell Setup Request, transaction 1: refused: abstract_syntax_error_reject: "
                      "IE 25 is missing", self.stub.log())

    def unreadable(self, cell):
        whole = cell.pdu()
        out_of_range = [ie(131, REJECT, b"\x01\xf5") if item[:2] == b"\0\x83" else item
                        for item in cell.ies]
        for pdu in (whole[:-1], whole[:5], whole + b"\0", cell.pdu(out_of_range)):
            self.ask(pdu, error(TRANSFER_SYNTAX, [5], shortTransActionId=[1, 1]))
        for pdu in (b"\0", b"\xff" * 40):
            self.ask(pdu, error(TRANSFER_SYNTAX, []))

    def rejected(self, cell):
        self.ask(cell.pdu(cell.others(25)),
                 answer(UNSUCCESSFUL, 5, protocol=ABSTRACT_REJECT, iE_ID=25, iECriticality=REJECT,
                        repetitionNumber=0, TypeOfError=1))
        self.ask(cell.pdu(extensions=[ie(9000, NOTIFY, b"\0"), ie(9001, REJECT, b"\0")]),
                 answer(UNSUCCESSFUL, 5, protocol=ABSTRACT_REJECT, iE_ID=[9000, 9001],
                        repetitionNumber=[1, 1], TypeOfError=[0, 0]))
        # A value after the extension marker that no version has.
        later = [ie(333, REJECT, b"\x85") if item[:2] == b"\x01\x4d" else item for item in cell.ies]
        self.ask(cell.pdu(later), answer(UNSUCCESSFUL, 5, protocol=ABSTRACT_REJECT, iE_ID=333))
        for ies in (cell.ies[::-1], cell.ies + cell.ies[-1:]):
            self.ask(cell.pdu(ies), answer(UNSUCCESSFUL, 5, protocol=FALSELY_BUILT))

    def in_a_list(self, link):
        stranger = ie(216, NOTIFY, b"\0" + ie(9000, REJECT, b"\0"))
        self.ask(link.pdu(link.others(216) + [stranger]),
                 answer(UNSUCCESSFUL, 27, protocol=ABSTRACT_REJECT, iE_ID=[9000, 216]))
        # With no context to name, there can be no failure message.
        self.ask(link.pdu(link.others(44)), error(ABSTRACT_REJECT, [27], iE_ID=44))
        # The presence bit of SSDT's Cell ID Length.
        ssdt = [item[:4] + bytes([item[4] | 0x20]) + item[5:] if item[:2] == b"\x01\x27" else item
                for item in link.ies]
        self.ask(link.pdu(ssdt), answer(UNSUCCESSFUL, 27, radioNetwork=9))
        self.assertEqual(self.control.contexts(), {})

    def unknown_procedures(self):
        def procedure(code, mode, criticality):
            return bytes([0, code, mode << 5 | criticality << 3, 9 << 2]) + b"\x03\0\0\0"

        indication = self.ask(procedure(41, 2, REJECT),
                              error(ABSTRACT_REJECT, [41], triggeringMessage=0,
                                    procedureCriticality=REJECT, shortTransActionId=[9, 9]))
        self.ask(procedure(5, 0, REJECT), error(ABSTRACT_REJECT, [5], ddMode=[2, 0]))
        # None of these three is answered, as the next answer shows.
        self.send(procedure(200, 2, IGNORE))
        self.send(indication)
        self.send(indication[:-2])
        self.ask(procedure(200, 2, NOTIFY), error(ABSTRACT_NOTIFY, [200]))
