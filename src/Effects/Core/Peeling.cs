namespace Stm.Effects;

/// <summary>The ways in which the library uses <see cref="IMonadPeel{TSelf}.Peel"/>.</summary>
internal static class Peeling
{
    /// <summary>Builds a transformer's <c>Peel</c> on that of the monad beneath, from the ways down and up between the two.</summary>
    public static Eff<TBase, Func<Eff<TMonad, T>, Eff<IO, Eff<TMonad, T>>>> Through<TMonad, T, TBase, TOutcome>(
        Func<Eff<TMonad, T>, Eff<TBase, TOutcome>> down, Func<Eff<TBase, TOutcome>, Eff<TMonad, T>> up)
        where TMonad : IMonad<TMonad>
        where TBase : IMonadPeel<TBase> =>
        TBase.Peel<TOutcome>().Map<Func<Eff<TMonad, T>, Eff<IO, Eff<TMonad, T>>>>(run => action => run(down(action)).Map(up));

    /// <summary>Runs a block in <see cref="IO"/> from the current state, and goes on from the state that it gives back.</summary>
    public static Eff<TMonad, T> Control<TMonad, T>(Func<Runner<TMonad, T>, Task<Eff<TMonad, T>>> block)
        where TMonad : IMonadPeel<TMonad> => Detached(block).Join();

    /// <summary>Runs one action inside a combinator of <c>Stm.Exceptions</c>, which is given the function that starts it.</summary>
    public static Eff<TMonad, T> Inside<TMonad, T>(Eff<TMonad, T> body, Func<Func<Task<Eff<TMonad, T>>>, Task<Eff<TMonad, T>>> combinator)
        where TMonad : IMonadPeel<TMonad>
    {
        ArgumentNullException.ThrowIfNull(body);
        return Control<TMonad, T>(runner => combinator(() => runner.Run(body)));
    }

    /// <summary>Runs a block in <see cref="IO"/> from the current state, and leaves that state as it is.</summary>
    public static Eff<TMonad, TResult> Detached<TMonad, T, TResult>(Func<Runner<TMonad, T>, Task<TResult>> block)
        where TMonad : IMonadPeel<TMonad> =>
        TMonad.Peel<T>().Bind(peeled => TMonad.LiftIO(IO.Block(interpreter => block(new(peeled, interpreter)))));

    /// <summary>Runs an action without taking up its state, and tells whether it stopped with no result.</summary>
    public static Eff<TMonad, (bool Aborted, Eff<TMonad, T> Resume)> Probe<TMonad, T>(Eff<TMonad, T> action)
        where TMonad : IMonadPeel<TMonad> => TMonad.Peel<T>().Bind(run =>
        {
            var aborted = true;
            var watched = action.Map(value =>
            {
                aborted = false;
                return value;
            });
            return TMonad.LiftIO(run(watched).Map(resume => (aborted, resume)));
        });
}

/// <summary>Runs actions inside a block, each from the state that the block began with.</summary>
internal readonly struct Runner<TMonad, T>(Func<Eff<TMonad, T>, Eff<IO, Eff<TMonad, T>>> peeled, Interpreter interpreter)
    where TMonad : IMonad<TMonad>
{
    /// <summary>Runs an action, and gives the one that resumes from its end.</summary>
    public Task<Eff<TMonad, T>> Run(Eff<TMonad, T> action) => interpreter.Nest(peeled(Require.Returned(action)));

    /// <summary>Runs an action for its I/O alone.</summary>
    public Task Discard<TIgnored>(Eff<TMonad, TIgnored> action) => Run(Require.Returned(action).Map(static _ => default(T)!));
}
