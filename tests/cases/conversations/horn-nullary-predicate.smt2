; z3's value for err is a quantified formula. The array keeps our own search out.
(set-logic HORN)
(declare-fun inv ((Array Int Int) Int) Bool)
(declare-fun err () Bool)
(assert (forall ((a (Array Int Int))) (inv a 0)))
(assert (forall ((a (Array Int Int)) (x Int)) (=> (inv a x) (inv a (+ x 1)))))
(assert (forall ((a (Array Int Int)) (x Int)) (=> (and (inv a x) (< x 0)) err)))
(assert (=> err false))
(check-sat)
