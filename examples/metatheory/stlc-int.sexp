; The metatheory of the call-by-name lambda calculus with addition.
(certificate (version 1) (calculus stlc-int)

(theorem weakening weakening
  (assume h "G |- t : T")
  (induction h
    (case T-Var (by T-Var))
    (case T-N (by T-N))
    (case T-Fn "G |- λ(y : T1). t1 : T1 -> T2"
      (have "G, y:T1, x:U |- t1 : T2" (by ih))
      (by T-Fn))
    (case T-App "G |- t1 t2 : T"
      (have "G, x:U |- t1 : T1 -> T" (by ih))
      (have "G, x:U |- t2 : T1" (by ih))
      (by T-App))
    (case T-Add "G |- t1 + t2 : int"
      (have "G, x:U |- t1 : int" (by ih))
      (have "G, x:U |- t2 : int" (by ih))
      (by T-Add))))

(theorem substitution substitution
  (assume h "G, x:U |- t : T")
  (assume hv "G |- v : U")
  (induction h
    (case T-Var "G, x:U |- x : T" (by assumption hv))
    (case T-Var "G, x:U |- y : T" (by T-Var))
    (case T-N (by T-N))
    (case T-Fn "G, x:U |- λ(y : T1). t1 : T1 -> T2"
      (have "G, y:T1 |- v : U" (by weakening hv))
      (have "G, y:T1 |- t1[v/x] : T2" (by ih))
      (by T-Fn))
    (case T-App "G, x:U |- t1 t2 : T"
      (have "G |- t1[v/x] : T1 -> T" (by ih))
      (have "G |- t2[v/x] : T1" (by ih))
      (by T-App))
    (case T-Add "G, x:U |- t1 + t2 : int"
      (have "G |- t1[v/x] : int" (by ih))
      (have "G |- t2[v/x] : int" (by ih))
      (by T-Add))))

(theorem canonical-int
  "v val and |- v : int implies exists n. v = n"
  (assume hv "v val")
  (assume ht "|- v : int")
  (by inversion hv))

(theorem canonical-function
  "v val and |- v : T1 -> T2 implies exists t. v = λ(x : T1). t"
  (assume hv "v val")
  (assume ht "|- v : T1 -> T2")
  (by inversion hv ht))

(theorem progress progress
  (assume ht "|- t : T")
  (induction ht
    (case T-N (by V-N))
    (case T-Fn (by V-Fn))
    (case T-App "|- t1 t2 : T"
      (have h1 "t1 val or t1 |-> t1'" (by ih))
      (cases h1
        (case "t1 |-> t1'" (by D-App1))
        (case "t1 val"
          (have "t1 = λ(x : T1). t3" (by canonical-function))
          (by D-App2))))
    (case T-Add "|- t1 + t2 : int"
      (have h1 "t1 val or t1 |-> t1'" (by ih))
      (cases h1
        (case "t1 |-> t1'" (by D-Add1))
        (case "t1 val"
          (have h2 "t2 val or t2 |-> t2'" (by ih))
          (cases h2
            (case "t2 |-> t2'" (by D-Add2))
            (case "t2 val"
              (have "t1 = n1" (by canonical-int))
              (have "t2 = n2" (by canonical-int))
              (by D-Add3))))))))

(theorem preservation preservation
  (assume ht "G |- t : T")
  (assume hs "t |-> t'")
  (induction hs
    (case D-App1 "t1 t2 |-> t1' t2"
      (have h "G |- t1 : T1 -> T" (by inversion ht))
      (have "G |- t1' : T1 -> T" (by ih h))
      (by T-App))
    (case D-App2 "(λ(x : T1). t1) t2 |-> t1[t2/x]"
      (have hf "G |- λ(x : T1). t1 : T2 -> T" (by inversion ht))
      (have hb "G, x:T2 |- t1 : T" (by inversion hf))
      (have ha "G |- t2 : T2" (by inversion ht))
      (by substitution hb ha))
    (case D-Add1 "t1 + t2 |-> t1' + t2"
      (have h "G |- t1 : int" (by inversion ht))
      (have "G |- t1' : int" (by ih h))
      (by T-Add))
    (case D-Add2 "t1 + t2 |-> t1 + t2'"
      (have h "G |- t2 : int" (by inversion ht))
      (have "G |- t2' : int" (by ih h))
      (by T-Add))
    (case D-Add3
      (have "T = int" (by inversion ht))
      (by T-N))))

(theorem safety safety
  (assume ht "|- t : T")
  (assume hm "t |->* t'")
  (induction hm
    (case MS-Refl (by progress ht))
    (case MS-Step "t |->* t'"
      (have hs "t |-> t1" (by inversion))
      (have "|- t1 : T" (by preservation ht hs))
      (by ih))))

(theorem determinism determinism
  (assume h1 "t |-> t'")
  (assume h2 "t |-> t''")
  (induction h1
    (case D-App2 D-Add3
      (by inversion h2))
    (case D-App1 D-Add1 D-Add2
      (by inversion h2)
      (by ih))))

(theorem uniqueness uniqueness
  (assume h1 "G |- t : T")
  (assume h2 "G |- t : U")
  (induction h1
    (case T-Fn T-App
      (by inversion h2)
      (by ih))
    (case T-Var T-N T-Add
      (by inversion h2)))))
