; Every second is some second of some minute of some hour.
(set-info :status sat)
(assert (forall ((t Int)) (exists ((h Int) (m Int) (s Int))
  (and (= t (+ (* 3600 h) (* 60 m) s)) (<= 0 m 59) (<= 0 s 59)))))
(check-sat)
