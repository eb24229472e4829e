; Does `i, s := 0, 0; while i < n do s, i := s + 2*i + 1, i + 1` compute the square of n?
; It does if there is an invariant, and the solver finds one.
(set-info :status sat)
(set-logic HORN)
(declare-fun inv (Int Int Int) Bool)
(assert (forall ((n Int)) (=> (>= n 0) (inv 0 0 n))))
(assert (forall ((i Int) (s Int) (n Int)) (=> (and (inv i s n) (< i n)) (inv (+ i 1) (+ s i i 1) n))))
(assert (forall ((i Int) (s Int) (n Int)) (=> (and (inv i s n) (>= i n)) (= s (* n n)))))
(check-sat)
(get-model)
