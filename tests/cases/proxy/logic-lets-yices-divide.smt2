; Yices alone answers sat.
(set-logic QF_NRA)
(declare-const x Real)
(assert (= (/ 1 x) 4))
(assert (> x 0))
(check-sat)
(get-model)
