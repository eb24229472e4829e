; z3 answers sat at once.
(set-logic HORN)
(declare-fun I (Int Int) Bool)
(assert (I 0 0))
(assert (forall ((x Int)(y Int)) (=> (I x y) (I (+ x 1) (+ y 2)))))
(assert (forall ((x Int)(y Int)) (=> (and (I x y) (< y x)) false)))
(check-sat)
(get-model)
