(set-info :status sat)
(assert (exists ((c Real)) (and (> c 1) (forall ((x Real)) (exists ((y Real)) (> y (* c x)))))))
(check-sat)
