; Right: unsat, also with cvc5, which takes the sort of a numeral from the logic.
(set-logic QF_UFLRA)
(declare-fun f (Real) Real)
(declare-const x Real)
(assert (= x 1))
(assert (not (= (f 1) (f x))))
(check-sat)
