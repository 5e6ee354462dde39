using Stm.Exceptions;

namespace Stm.Effects;

/// <summary>One clause for <c>Catches</c>. Make it with the monad's <c>On</c>: <c>App.On((IOException e) => ...)</c>.</summary>
/// <typeparam name="TMonad">The monad that the clause runs in.</typeparam>
/// <typeparam name="T">Its result.</typeparam>
public sealed class Handler<TMonad, T>
    where TMonad : IMonad<TMonad>
{
    internal Handler(Func<Runner<TMonad, T>, Handler<Eff<TMonad, T>>> lower) => Lower = lower;

    internal Func<Runner<TMonad, T>, Handler<Eff<TMonad, T>>> Lower { get; }
}
