; Yices 2.7 refuses --smt2-model-format, which older versions need.
(set-logic QF_BV)
(declare-const b (_ BitVec 4))
(assert (bvult b #x3))
(check-sat)
