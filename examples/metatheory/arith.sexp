; The metatheory of arith. It is not deterministic: D-IsZero3 asks for no value.
(certificate (version 1) (calculus arith)

(theorem canonical-bool
  "v val and v : bool implies v = true or v = false"
  (assume hv "v val")
  (assume ht "v : bool")
  (by inversion hv))

(theorem canonical-int
  "v val and v : int implies v = z or exists t. v = s(t)"
  (assume hv "v val")
  (assume ht "v : int")
  (by inversion hv))

(theorem progress progress
  (assume ht "t : T")
  (induction ht
    (case T-Z (by V-Z))
    (case T-True (by V-True))
    (case T-False (by V-False))
    (case T-S "s(t1) : int"
      (have h1 "t1 val or t1 |-> t1'" (by ih))
      (cases h1
        (case "t1 |-> t1'" (by D-S))
        (case "t1 val"
          (by V-S))))
    (case T-If "if t1 then t2 else t3 : T"
      (have h1 "t1 val or t1 |-> t1'" (by ih))
      (cases h1
        (case "t1 |-> t1'" (by D-If1))
        (case "t1 val"
          (have "t1 = true or t1 = false" (by canonical-bool))
          (cases
            (case "t1 = true" (by D-If2))
            (case "t1 = false" (by D-If3))))))
    (case T-IsZero "iszero(t1) : bool"
      (have h1 "t1 val or t1 |-> t1'" (by ih))
      (cases h1
        (case "t1 |-> t1'" (by D-IsZero1))
        (case "t1 val"
          (have "t1 = z or t1 = s(t2)" (by canonical-int))
          (cases
            (case "t1 = z" (by D-IsZero2))
            (case "t1 = s(t2)" (by D-IsZero3))))))))

(theorem preservation preservation
  (assume ht "t : T")
  (assume hs "t |-> t'")
  (induction hs
    (case D-S "s(t1) |-> s(t1')"
      (have h "t1 : int" (by inversion ht))
      (have "t1' : int" (by ih h))
      (by T-S))
    (case D-If1 "if t1 then t2 else t3 |-> if t1' then t2 else t3"
      (have h "t1 : bool" (by inversion ht))
      (have "t1' : bool" (by ih h))
      (by T-If))
    (case D-If2 D-If3
      (by inversion ht))
    (case D-IsZero1 "iszero(t1) |-> iszero(t1')"
      (have h "t1 : int" (by inversion ht))
      (have "t1' : int" (by ih h))
      (by T-IsZero))
    (case D-IsZero2
      (have "T = bool" (by inversion ht))
      (by T-True))
    (case D-IsZero3
      (have "T = bool" (by inversion ht))
      (by T-False))))

(theorem safety safety
  (assume ht "t : T")
  (assume hm "t |->* t'")
  (induction hm
    (case MS-Refl (by progress ht))
    (case MS-Step "t |->* t'"
      (have hs "t |-> t1" (by inversion))
      (have "t1 : T" (by preservation ht hs))
      (by ih))))

(theorem uniqueness uniqueness
  (assume h1 "t : T")
  (assume h2 "t : U")
  (induction h1
    (case T-If
      (by inversion h2)
      (by ih))
    (case T-Z T-S T-True T-False T-IsZero
      (by inversion h2)))))
