; The metatheory of the lambda calculus without annotations, in small steps and big.
(certificate (version 1) (calculus stlc-nat)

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
      (by T-App))))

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
      (by T-App))))

(theorem canonical-nat
  "v val and |- v : Nat implies exists k. v = k"
  (assume hv "v val")
  (by inversion hv))

(theorem canonical-function
  "v val and |- v : T1 -> T2 implies exists e. v = λx. e"
  (assume hv "v val")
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
              (by S-Beta))))))))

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
      (by T-App))))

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
    (case S-Beta
      (by inversion h2))
    (case S-App-Cong1 S-App-Cong2
      (by inversion h2)
      (by ih))))

(theorem big-step-preservation big-step-preservation
  (assume ht "|- e : T")
  (assume hb "e ==> v")
  (induction hb
    (case BS-Val (by assumption ht))
    (case BS-App "e1 e2 ==> v"
      (have "|- e1 : T1 -> T" (by inversion ht))
      (have "e1 ==> λx. e3" (by inversion))
      (have "e2 ==> v2" (by inversion))
      (have hf "|- λx. e3 : T1 -> T" (by ih))
      (have ha "|- v2 : T1" (by ih))
      (have hx "x:T1 |- e3 : T" (by inversion hf))
      (have "|- e3[v2/x] : T" (by substitution hx ha))
      (by ih))))

(theorem steps-append
  "e1 ~>* e2 and e2 ~>* e3 implies e1 ~>* e3"
  (assume h "e1 ~>* e2")
  (induction h
    (case MS-Refl (by assumption))
    (case MS-Step "e1 ~>* e2"
      (have "e1 ~> e4" (by inversion))
      (have "e4 ~>* e3" (by ih))
      (by MS-Step))))

(theorem steps-in-function
  "e1 ~>* e1' implies e1 e2 ~>* e1' e2"
  (assume h "e1 ~>* e1'")
  (induction h
    (case MS-Refl (by MS-Refl))
    (case MS-Step "e1 ~>* e1'"
      (have "e1 e2 ~> e3 e2" (by S-App-Cong1))
      (have "e3 e2 ~>* e1' e2" (by ih))
      (by MS-Step))))

(theorem steps-in-argument
  "v val and e2 ~>* e2' implies v e2 ~>* v e2'"
  (assume h "e2 ~>* e2'")
  (induction h
    (case MS-Refl (by MS-Refl))
    (case MS-Step "e2 ~>* e2'"
      (have "v e2 ~> v e3" (by S-App-Cong2))
      (have "v e3 ~>* v e2'" (by ih))
      (by MS-Step))))

(theorem big-to-small big-to-small
  (assume h "e ==> v")
  (induction h
    (case BS-Val (have "v ~>* v" (by MS-Refl)))
    (case BS-App "e1 e2 ==> v"
      (have "e1 ~>* λx. e3" (by ih))
      (have "e2 ~>* v2 and v2 val" (by ih))
      (have "e3[v2/x] ~>* v and v val" (by ih))
      (have "e1 e2 ~>* (λx. e3) e2" (by steps-in-function))
      (have "(λx. e3) e2 ~>* (λx. e3) v2" (by steps-in-argument))
      (have "(λx. e3) v2 ~> e3[v2/x]" (by S-Beta))
      (have "(λx. e3) v2 ~>* v" (by MS-Step))
      (have "(λx. e3) e2 ~>* v" (by steps-append))
      (have "e1 e2 ~>* v" (by steps-append)))))

(theorem step-back
  "e ~> e' and e' ==> v implies e ==> v"
  (assume hs "e ~> e'")
  (assume hb "e' ==> v")
  (induction hs
    (case S-Beta "(λx. e1) v1 ~> e1[v1/x]"
      (have "λx. e1 ==> λx. e1" (by BS-Val))
      (have "v1 ==> v1" (by BS-Val))
      (by BS-App))
    (case S-App-Cong1 "e1 e2 ~> e1' e2"
      (have h "e1' ==> λx. e3" (by inversion hb))
      (have "e1 ==> λx. e3" (by ih h))
      (by BS-App))
    (case S-App-Cong2 "v1 e2 ~> v1 e2'"
      (have h "e2' ==> v2" (by inversion hb))
      (have "e2 ==> v2" (by ih h))
      (by BS-App))))

(theorem small-to-big small-to-big
  (assume h "e ~>* v")
  (induction h
    (case MS-Refl (by BS-Val))
    (case MS-Step "e ~>* v"
      (have "e ~> e1" (by inversion))
      (have "e1 ==> v" (by ih))
      (by step-back)))))
