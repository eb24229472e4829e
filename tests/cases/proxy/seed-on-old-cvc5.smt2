; Right: sat, also with cvc5 1.0.3 and a random seed.
(declare-fun f (Int) Int)
(assert (= (f 1) 2))
(check-sat)
