; The least bound on the expected cost of a random walk that starts at x = 10:
;
;   while x >= 1:  pay 1;  x := x - 1 with probability 3/4, else x + 1
;
; A potential bounds the expected cost if it is never negative, and falls on average by at least
; what each step costs. The best one is 2x, so the bound is 20.
(declare-fun potential (Real) Real)
(assert (forall ((x Real)) (=> (>= x 0) (>= (potential x) 0))))
(assert (forall ((x Real)) (=> (>= x 1)
  (>= (potential x) (+ 1 (expectation (potential (+ x step)) step (discrete (-1 0.75) (1 0.25))))))))
(minimize (potential 10))
(check-sat)
(get-objectives)
(get-model)
