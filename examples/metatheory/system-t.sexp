; The metatheory of System T.
(certificate (version 1) (calculus system-t)

(theorem weakening weakening
  (assume h "G |- e : T")
  (induction h
    (case T-Var (by T-Var))
    (case T-Lit (by T-Lit))
    (case T-Abs "G |- λy. e1 : T1 -> T2"
      (have "G, y:T1, x:U |- e1 : T2" (by ih))
      (by T-Abs))
    (case T-App "G |- e1 e2 : T"
      (have "G, x:U |- e1 : T1 -> T" (by ih))
      (have "G, x:U |- e2 : T1" (by ih))
      (by T-App))
    (case T-Succ "G |- succ e1 : Nat"
      (have "G, x:U |- e1 : Nat" (by ih))
      (by T-Succ))
    (case T-Nrec "G |- nrec e1 of {0 => e2; S y => e3} : T"
      (have "G, x:U |- e1 : Nat" (by ih))
      (have "G, x:U |- e2 : T" (by ih))
      (have "G, y:Nat, x:U |- e3 : T -> T" (by ih))
      (by T-Nrec))))

(theorem substitution substitution
  (assume h "G, x:U |- e : T")
  (assume hv "G |- v : U")
  (induction h
    (case T-Var "G, x:U |- x : T" (by assumption hv))
    (case T-Var "G, x:U |- y : T" (by T-Var))
    (case T-Lit (by T-Lit))
    (case T-Abs "G, x:U |- λy. e1 : T1 -> T2"
      (have "G, y:T1 |- v : U" (by weakening hv))
      (have "G, y:T1 |- e1[v/x] : T2" (by ih))
      (by T-Abs))
    (case T-App "G, x:U |- e1 e2 : T"
      (have "G |- e1[v/x] : T1 -> T" (by ih))
      (have "G |- e2[v/x] : T1" (by ih))
      (by T-App))
    (case T-Succ "G, x:U |- succ e1 : Nat"
      (have "G |- e1[v/x] : Nat" (by ih))
      (by T-Succ))
    (case T-Nrec "G, x:U |- nrec e1 of {0 => e2; S y => e3} : T"
      (have "G |- e1[v/x] : Nat" (by ih))
      (have "G |- e2[v/x] : T" (by ih))
      (have "G, y:Nat |- v : U" (by weakening hv))
      (have "G, y:Nat |- e3[v/x] : T -> T" (by ih))
      (by T-Nrec))))

(theorem canonical-nat
  "v val and |- v : Nat implies exists k. v = k"
  (assume hv "v val")
  (assume ht "|- v : Nat")
  (by inversion hv))

(theorem canonical-function
  "v val and |- v : T1 -> T2 implies exists e. v = λx. e"
  (assume hv "v val")
  (assume ht "|- v : T1 -> T2")
  (by inversion hv))

(theorem progress progress
  (assume ht "|- e : T")
  (induction ht
    (case T-Lit (by V-Lit))
    (case T-Abs (by V-Abs))
    (case T-App "|- e1 e2 : T"
      (have h1 "e1 val or e1 ~> e1'" (by ih))
      (cases h1
        (case "e1 ~> e1'" (by S-App-Cong1))
        (case "e1 val"
          (have h2 "e2 val or e2 ~> e2'" (by ih))
          (cases h2
            (case "e2 ~> e2'" (by S-App-Cong2))
            (case "e2 val"
              (have "e1 = λx. e3" (by canonical-function))
              (by S-Beta))))))
    (case T-Succ "|- succ e1 : Nat"
      (have h1 "e1 val or e1 ~> e1'" (by ih))
      (cases h1
        (case "e1 ~> e1'" (by S-Succ-Cong))
        (case "e1 val"
          (have "e1 = k" (by canonical-nat))
          (by S-Succ-Lit))))
    (case T-Nrec "|- nrec e1 of {0 => e2; S x => e3} : T"
      (have h1 "e1 val or e1 ~> e1'" (by ih))
      (cases h1
        (case "e1 ~> e1'" (by S-Nrec-Cong))
        (case "e1 val"
          (have "e1 = k" (by canonical-nat))
          (cases k
            (case "0" (by S-Nrec-Zero))
            (case "S k1" (by S-Nrec-Succ))))))))

(theorem preservation preservation
  (assume ht "G |- e : T")
  (assume hs "e ~> e'")
  (induction hs
    (case S-Beta "(λx. e1) v ~> e1[v/x]"
      (have hf "G |- λx. e1 : T2 -> T" (by inversion ht))
      (have hb "G, x:T2 |- e1 : T" (by inversion hf))
      (have ha "G |- v : T2" (by inversion ht))
      (by substitution hb ha))
    (case S-App-Cong1 "e1 e2 ~> e1' e2"
      (have h "G |- e1 : T1 -> T" (by inversion ht))
      (have "G |- e1' : T1 -> T" (by ih h))
      (by T-App))
    (case S-App-Cong2 "v e2 ~> v e2'"
      (have h "G |- e2 : T1" (by inversion ht))
      (have "G |- e2' : T1" (by ih h))
      (by T-App))
    (case S-Succ-Lit
      (have "T = Nat" (by inversion ht))
      (by T-Lit))
    (case S-Succ-Cong "succ e1 ~> succ e1'"
      (have h "G |- e1 : Nat" (by inversion ht))
      (have "G |- e1' : Nat" (by ih h))
      (by T-Succ))
    (case S-Nrec-Zero
      (by inversion ht))
    (case S-Nrec-Succ "nrec (S k) of {0 => e2; S x => e3}"
      (have hb "G, x:Nat |- e3 : T -> T" (by inversion ht))
      (have hk "G |- k : Nat" (by T-Lit))
      (have "G |- e3[k/x] : T -> T" (by substitution hb hk))
      (have "G |- nrec k of {0 => e2; S x => e3} : T" (by T-Nrec))
      (by T-App))
    (case S-Nrec-Cong "nrec e1 of {0 => e2; S x => e3} ~> nrec e1' of {0 => e2; S x => e3}"
      (have h "G |- e1 : Nat" (by inversion ht))
      (have "G |- e1' : Nat" (by ih h))
      (by T-Nrec))))

(theorem safety safety
  (assume ht "|- e : T")
  (assume hm "e ~>* e'")
  (induction hm
    (case MS-Refl (by progress ht))
    (case MS-Step "e ~>* e'"
      (have hs "e ~> e1" (by inversion))
      (have "|- e1 : T" (by preservation ht hs))
      (by ih))))

(theorem determinism determinism
  (assume h1 "e ~> e'")
  (assume h2 "e ~> e''")
  (induction h1
    (case S-Beta S-Succ-Lit S-Nrec-Zero S-Nrec-Succ
      (by inversion h2))
    (case S-App-Cong1 S-App-Cong2 S-Succ-Cong S-Nrec-Cong
      (by inversion h2)
      (by ih)))))
