% The yardstick for speed: a checker written for stlc-bool typing alone, on terms that need no
% parsing of notation and no renaming. `swipl baseline.pl FILE` prints how many derivations it accepts.
:- initialization(main, main).

main([File]) :-
    open(File, read, In),
    count_accepted(In, 0, Count),
    writeln(Count).

count_accepted(In, Before, Count) :-
    read_term(In, Tree, []),
    (   Tree == end_of_file
    ->  Count = Before
    ;   derives(Tree, _)
    ->  succ(Before, After),
        count_accepted(In, After, Count)
    ;   count_accepted(In, Before, Count)
    ).

derives(d(Rule, Judgment, Premises), Judgment) :-
    rule(Rule, Judgment, Premises).

rule('T_True', ty(_, true, 'Bool'), []).
rule('T_False', ty(_, false, 'Bool'), []).
rule('T_Var', ty(Context, Name, Type), []) :-
    bound(Context, Name, Type).
rule('T_Abs', ty(Context, lam(Name, From, Body), arr(From, To)), [Inner]) :-
    derives(Inner, ty(ext(Context, Name, From), Body, To)).
rule('T_App', ty(Context, app(Function, Argument), To), [Left, Right]) :-
    derives(Left, ty(Context, Function, arr(From, To))),
    derives(Right, ty(Context, Argument, From)).
rule('T_If', ty(Context, if(Test, Then, Else), Type), [First, Second, Third]) :-
    derives(First, ty(Context, Test, 'Bool')),
    derives(Second, ty(Context, Then, Type)),
    derives(Third, ty(Context, Else, Type)).

bound(ext(Rest, Key, Held), Name, Type) :-
    (   Key == Name
    ->  Held = Type
    ;   bound(Rest, Name, Type)
    ).
