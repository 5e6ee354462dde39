namespace Stm.Effects;

/// <summary>Runs <see cref="FlowT{TErrors, TBase}"/> actions, and handles their errors.</summary>
/// <remarks>The type of a handler's parameter picks the error, so write it out: <c>Handle((SoldOut e) => ...)</c>.</remarks>
public static class FlowT
{
    /// <summary>Gives an action of the monad beneath, which gives the error or the result.</summary>
    public static Eff<TBase, Either<TErrors, T>> RunFlow<TErrors, TBase, T>(this Eff<FlowT<TErrors, TBase>, T> flow)
        where TErrors : Errors
        where TBase : IMonadPeel<TBase> => FlowT<TErrors, TBase>.Unwrap(Require.NotNull(flow)).RunExcept();

    /// <summary>Goes on with <paramref name="handler"/> if the flow stops with any of its errors. The handler may have another set.</summary>
    public static Eff<FlowT<TOthers, TBase>, T> CatchError<TErrors, TOthers, TBase, T>(
        this Eff<FlowT<TErrors, TBase>, T> flow, Func<TErrors, Eff<FlowT<TOthers, TBase>, T>> handler)
        where TErrors : Errors
        where TOthers : Errors
        where TBase : IMonadPeel<TBase>
    {
        ArgumentNullException.ThrowIfNull(flow);
        ArgumentNullException.ThrowIfNull(handler);
        return FlowT<TOthers, TBase>.Wrap(FlowT<TErrors, TBase>.Unwrap(flow).CatchError(error => FlowT<TOthers, TBase>.Unwrap(handler(error))));
    }

    /// <summary>Handles the only error, which leaves an action of the monad beneath.</summary>
    public static Eff<TBase, T> Handle<T1, TBase, T>(this Eff<FlowT<Errors<T1>, TBase>, T> flow, Func<T1, Eff<TBase, T>> handler)
        where TBase : IMonadPeel<TBase>
    {
        ArgumentNullException.ThrowIfNull(handler);
        return flow.RunFlow().Bind(outcome => outcome.Match(error => error.Match(handler), TBase.Pure));
    }

    /// <summary>Handles the first error in the monad beneath, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T2>, TBase>, T> Handle<T1, T2, TBase, T>(
        this Eff<FlowT<Errors<T1, T2>, TBase>, T> flow, Func<T1, Eff<TBase, T>> handler)
        where TBase : IMonadPeel<TBase> => flow.Handle(Above<T1, Errors<T2>, TBase, T>(handler));

    /// <summary>Handles the first error with a flow that may stop with the others, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T2>, TBase>, T> Handle<T1, T2, TBase, T>(
        this Eff<FlowT<Errors<T1, T2>, TBase>, T> flow, Func<T1, Eff<FlowT<Errors<T2>, TBase>, T>> handler)
        where TBase : IMonadPeel<TBase> => Narrow(flow, handler, static (error, handle, fail) => error.Match(handle, e => fail(e)));

    /// <summary>Handles the second error in the monad beneath, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T1>, TBase>, T> Handle<T1, T2, TBase, T>(
        this Eff<FlowT<Errors<T1, T2>, TBase>, T> flow, Func<T2, Eff<TBase, T>> handler)
        where TBase : IMonadPeel<TBase> => flow.Handle(Above<T2, Errors<T1>, TBase, T>(handler));

    /// <summary>Handles the second error with a flow that may stop with the others, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T1>, TBase>, T> Handle<T1, T2, TBase, T>(
        this Eff<FlowT<Errors<T1, T2>, TBase>, T> flow, Func<T2, Eff<FlowT<Errors<T1>, TBase>, T>> handler)
        where TBase : IMonadPeel<TBase> => Narrow(flow, handler, static (error, handle, fail) => error.Match(e => fail(e), handle));

    /// <summary>Handles the first error in the monad beneath, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T2, T3>, TBase>, T> Handle<T1, T2, T3, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3>, TBase>, T> flow, Func<T1, Eff<TBase, T>> handler)
        where TBase : IMonadPeel<TBase> => flow.Handle(Above<T1, Errors<T2, T3>, TBase, T>(handler));

    /// <summary>Handles the first error with a flow that may stop with the others, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T2, T3>, TBase>, T> Handle<T1, T2, T3, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3>, TBase>, T> flow, Func<T1, Eff<FlowT<Errors<T2, T3>, TBase>, T>> handler)
        where TBase : IMonadPeel<TBase> => Narrow(flow, handler, static (error, handle, fail) => error.Match(handle, e => fail(e), e => fail(e)));

    /// <summary>Handles the second error in the monad beneath, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T1, T3>, TBase>, T> Handle<T1, T2, T3, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3>, TBase>, T> flow, Func<T2, Eff<TBase, T>> handler)
        where TBase : IMonadPeel<TBase> => flow.Handle(Above<T2, Errors<T1, T3>, TBase, T>(handler));

    /// <summary>Handles the second error with a flow that may stop with the others, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T1, T3>, TBase>, T> Handle<T1, T2, T3, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3>, TBase>, T> flow, Func<T2, Eff<FlowT<Errors<T1, T3>, TBase>, T>> handler)
        where TBase : IMonadPeel<TBase> => Narrow(flow, handler, static (error, handle, fail) => error.Match(e => fail(e), handle, e => fail(e)));

    /// <summary>Handles the third error in the monad beneath, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T1, T2>, TBase>, T> Handle<T1, T2, T3, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3>, TBase>, T> flow, Func<T3, Eff<TBase, T>> handler)
        where TBase : IMonadPeel<TBase> => flow.Handle(Above<T3, Errors<T1, T2>, TBase, T>(handler));

    /// <summary>Handles the third error with a flow that may stop with the others, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T1, T2>, TBase>, T> Handle<T1, T2, T3, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3>, TBase>, T> flow, Func<T3, Eff<FlowT<Errors<T1, T2>, TBase>, T>> handler)
        where TBase : IMonadPeel<TBase> => Narrow(flow, handler, static (error, handle, fail) => error.Match(e => fail(e), e => fail(e), handle));

    /// <summary>Handles the first error in the monad beneath, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T2, T3, T4>, TBase>, T> Handle<T1, T2, T3, T4, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3, T4>, TBase>, T> flow, Func<T1, Eff<TBase, T>> handler)
        where TBase : IMonadPeel<TBase> => flow.Handle(Above<T1, Errors<T2, T3, T4>, TBase, T>(handler));

    /// <summary>Handles the first error with a flow that may stop with the others, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T2, T3, T4>, TBase>, T> Handle<T1, T2, T3, T4, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3, T4>, TBase>, T> flow, Func<T1, Eff<FlowT<Errors<T2, T3, T4>, TBase>, T>> handler)
        where TBase : IMonadPeel<TBase> => Narrow(flow, handler, static (error, handle, fail) => error.Match(handle, e => fail(e), e => fail(e), e => fail(e)));

    /// <summary>Handles the second error in the monad beneath, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T1, T3, T4>, TBase>, T> Handle<T1, T2, T3, T4, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3, T4>, TBase>, T> flow, Func<T2, Eff<TBase, T>> handler)
        where TBase : IMonadPeel<TBase> => flow.Handle(Above<T2, Errors<T1, T3, T4>, TBase, T>(handler));

    /// <summary>Handles the second error with a flow that may stop with the others, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T1, T3, T4>, TBase>, T> Handle<T1, T2, T3, T4, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3, T4>, TBase>, T> flow, Func<T2, Eff<FlowT<Errors<T1, T3, T4>, TBase>, T>> handler)
        where TBase : IMonadPeel<TBase> => Narrow(flow, handler, static (error, handle, fail) => error.Match(e => fail(e), handle, e => fail(e), e => fail(e)));

    /// <summary>Handles the third error in the monad beneath, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T1, T2, T4>, TBase>, T> Handle<T1, T2, T3, T4, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3, T4>, TBase>, T> flow, Func<T3, Eff<TBase, T>> handler)
        where TBase : IMonadPeel<TBase> => flow.Handle(Above<T3, Errors<T1, T2, T4>, TBase, T>(handler));

    /// <summary>Handles the third error with a flow that may stop with the others, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T1, T2, T4>, TBase>, T> Handle<T1, T2, T3, T4, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3, T4>, TBase>, T> flow, Func<T3, Eff<FlowT<Errors<T1, T2, T4>, TBase>, T>> handler)
        where TBase : IMonadPeel<TBase> => Narrow(flow, handler, static (error, handle, fail) => error.Match(e => fail(e), e => fail(e), handle, e => fail(e)));

    /// <summary>Handles the fourth error in the monad beneath, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T1, T2, T3>, TBase>, T> Handle<T1, T2, T3, T4, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3, T4>, TBase>, T> flow, Func<T4, Eff<TBase, T>> handler)
        where TBase : IMonadPeel<TBase> => flow.Handle(Above<T4, Errors<T1, T2, T3>, TBase, T>(handler));

    /// <summary>Handles the fourth error with a flow that may stop with the others, and takes it out of the set.</summary>
    public static Eff<FlowT<Errors<T1, T2, T3>, TBase>, T> Handle<T1, T2, T3, T4, TBase, T>(
        this Eff<FlowT<Errors<T1, T2, T3, T4>, TBase>, T> flow, Func<T4, Eff<FlowT<Errors<T1, T2, T3>, TBase>, T>> handler)
        where TBase : IMonadPeel<TBase> => Narrow(flow, handler, static (error, handle, fail) => error.Match(e => fail(e), e => fail(e), e => fail(e), handle));

    private static Func<TError, Eff<FlowT<TRest, TBase>, T>> Above<TError, TRest, TBase, T>(Func<TError, Eff<TBase, T>> handler)
        where TRest : Errors
        where TBase : IMonadPeel<TBase>
    {
        ArgumentNullException.ThrowIfNull(handler);
        return error => FlowT<TRest, TBase>.Lift(Require.Returned(handler(error)));
    }

    private static Eff<FlowT<TRest, TBase>, T> Narrow<TErrors, TError, TRest, TBase, T>(
        Eff<FlowT<TErrors, TBase>, T> flow,
        Func<TError, Eff<FlowT<TRest, TBase>, T>> handler,
        Func<TErrors, Func<TError, Eff<FlowT<TRest, TBase>, T>>, Func<TRest, Eff<FlowT<TRest, TBase>, T>>, Eff<FlowT<TRest, TBase>, T>> route)
        where TErrors : Errors
        where TRest : Errors
        where TBase : IMonadPeel<TBase>
    {
        ArgumentNullException.ThrowIfNull(handler);
        return flow.CatchError(error => route(error, handler, FlowT<TRest, TBase>.Fail<T>));
    }
}
