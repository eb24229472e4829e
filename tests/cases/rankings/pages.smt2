; The least number of pages that holds a file, and a floor.
(set-info :status sat)
(declare-fun pages (Int) Int)
(assert (forall ((size Int)) (and (>= (* 4096 (pages size)) size) (< (* 4096 (- (pages size) 1)) size))))
(assert (forall ((x Real)) (exists ((n Int)) (and (<= n x) (< x (+ n 1))))))
(check-sat)
