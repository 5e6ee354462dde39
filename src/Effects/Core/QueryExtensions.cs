using System.Runtime.CompilerServices;

namespace Stm.Effects;

/// <summary>Lets one query mix a monad with the one directly beneath it and with <see cref="IO"/>, and use <c>where</c>.</summary>
public static class QueryExtensions
{
    /// <summary>Goes on with an action of the monad beneath.</summary>
    [OverloadResolutionPriority(1)]
    public static Eff<TMonad, TResult> SelectMany<TMonad, TBase, T, TNext, TResult>(
        this Eff<TMonad, T> source, Func<T, Eff<TBase, TNext>> next, Func<T, TNext, TResult> selector)
        where TMonad : IMonadTrans<TMonad, TBase>
        where TBase : IMonad<TBase>
    {
        ArgumentNullException.ThrowIfNull(next);
        return Require.NotNull(source).SelectMany(value => TMonad.Lift(Require.Returned(next(value))), selector);
    }

    /// <summary>Goes on in the monad above.</summary>
    [OverloadResolutionPriority(1)]
    public static Eff<TMonad, TResult> SelectMany<TMonad, TBase, T, TNext, TResult>(
        this Eff<TBase, T> source, Func<T, Eff<TMonad, TNext>> next, Func<T, TNext, TResult> selector)
        where TMonad : IMonadTrans<TMonad, TBase>
        where TBase : IMonad<TBase> => TMonad.Lift(Require.NotNull(source)).SelectMany(next, selector);

    /// <summary>Goes on with an <see cref="IO"/> action.</summary>
    public static Eff<TMonad, TResult> SelectMany<TMonad, T, TNext, TResult>(
        this Eff<TMonad, T> source, Func<T, Eff<IO, TNext>> next, Func<T, TNext, TResult> selector)
        where TMonad : IMonadIO<TMonad>
    {
        ArgumentNullException.ThrowIfNull(next);
        return Require.NotNull(source).SelectMany(value => TMonad.LiftIO(Require.Returned(next(value))), selector);
    }

    /// <summary>Goes on from <see cref="IO"/> in a monad that can do I/O.</summary>
    public static Eff<TMonad, TResult> SelectMany<TMonad, T, TNext, TResult>(
        this Eff<IO, T> source, Func<T, Eff<TMonad, TNext>> next, Func<T, TNext, TResult> selector)
        where TMonad : IMonadIO<TMonad> => TMonad.LiftIO(Require.NotNull(source)).SelectMany(next, selector);

    /// <summary>Keeps the results that satisfy <paramref name="predicate"/>.</summary>
    public static Eff<TMonad, T> Where<TMonad, T>(this Eff<TMonad, T> source, Func<T, bool> predicate)
        where TMonad : IMonadPlus<TMonad> => Filter(source, predicate, TMonad.Empty<T>());

    /// <inheritdoc cref="Where{TMonad, T}(Eff{TMonad, T}, Func{T, bool})"/>
    public static Eff<ReaderT<TEnvironment, TBase>, T> Where<TEnvironment, TBase, T>(
        this Eff<ReaderT<TEnvironment, TBase>, T> source, Func<T, bool> predicate)
        where TBase : IMonadPeel<TBase>, IMonadPlus<TBase> => Filter(source, predicate, ReaderT<TEnvironment, TBase>.Lift(TBase.Empty<T>()));

    /// <inheritdoc cref="Where{TMonad, T}(Eff{TMonad, T}, Func{T, bool})"/>
    public static Eff<StateT<TState, TBase>, T> Where<TState, TBase, T>(
        this Eff<StateT<TState, TBase>, T> source, Func<T, bool> predicate)
        where TBase : IMonadPeel<TBase>, IMonadPlus<TBase> => Filter(source, predicate, StateT<TState, TBase>.Lift(TBase.Empty<T>()));

    /// <inheritdoc cref="Where{TMonad, T}(Eff{TMonad, T}, Func{T, bool})"/>
    public static Eff<WriterT<TEntry, TBase>, T> Where<TEntry, TBase, T>(
        this Eff<WriterT<TEntry, TBase>, T> source, Func<T, bool> predicate)
        where TBase : IMonadPeel<TBase>, IMonadPlus<TBase> => Filter(source, predicate, WriterT<TEntry, TBase>.Lift(TBase.Empty<T>()));

    /// <inheritdoc cref="Where{TMonad, T}(Eff{TMonad, T}, Func{T, bool})"/>
    public static Eff<ExceptT<TError, TBase>, T> Where<TError, TBase, T>(
        this Eff<ExceptT<TError, TBase>, T> source, Func<T, bool> predicate)
        where TBase : IMonadPeel<TBase>, IMonadPlus<TBase> => Filter(source, predicate, ExceptT<TError, TBase>.Lift(TBase.Empty<T>()));

    /// <inheritdoc cref="Where{TMonad, T}(Eff{TMonad, T}, Func{T, bool})"/>
    public static Eff<FlowT<TErrors, TBase>, T> Where<TErrors, TBase, T>(
        this Eff<FlowT<TErrors, TBase>, T> source, Func<T, bool> predicate)
        where TErrors : Errors
        where TBase : IMonadPeel<TBase>, IMonadPlus<TBase> => Filter(source, predicate, FlowT<TErrors, TBase>.Lift(TBase.Empty<T>()));

    /// <inheritdoc cref="Where{TMonad, T}(Eff{TMonad, T}, Func{T, bool})"/>
    public static Eff<IdentityT<TBase>, T> Where<TBase, T>(
        this Eff<IdentityT<TBase>, T> source, Func<T, bool> predicate)
        where TBase : IMonadPeel<TBase>, IMonadPlus<TBase> => Filter(source, predicate, IdentityT<TBase>.Lift(TBase.Empty<T>()));

    private static Eff<TMonad, T> Filter<TMonad, T>(Eff<TMonad, T> source, Func<T, bool> predicate, Eff<TMonad, T> empty)
        where TMonad : IMonad<TMonad>
    {
        ArgumentNullException.ThrowIfNull(predicate);
        return TMonad.Bind(source, value => predicate(value) ? TMonad.Pure(value) : empty);
    }
}
