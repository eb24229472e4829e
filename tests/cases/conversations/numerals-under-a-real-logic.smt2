; Under a logic without Ints, numerals are Reals.
(set-logic QF_LRA)
(declare-const x Real)
(assert (= x 1))
(check-sat)
(get-value (1 (+ 1 2) (ite true 1 2) x))
