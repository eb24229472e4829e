; Boogie sends this. Right: sat.
(declare-fun f (Int) Bool)
(assert (! (f 1) :lblpos +0))
(check-sat)
