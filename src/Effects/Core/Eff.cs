using System.ComponentModel;

namespace Stm.Effects;

/// <summary>The base of <see cref="Eff{TMonad, T}"/>, which lets one loop run actions of every result type.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class Eff
{
    private protected Eff()
    {
    }

    /// <summary>The value of the type that names the action's monad.</summary>
    private protected abstract object? Monad { get; }

    /// <summary>Takes one step of an <see cref="IO"/> action, and returns what to run next, or null to stop or wait.</summary>
    internal virtual Eff? Step(Interpreter interpreter) => throw NotAnAction(this);

    /// <summary>Recovers the class that a built-in monad uses for its actions.</summary>
    internal static TNode As<TNode>(Eff? action)
        where TNode : Eff => action as TNode ?? throw NotAnAction(action);

    internal static InvalidOperationException NotAnAction(Eff? found) => new(found is null
        ? "A function returned null where an action was expected. Return the monad's Pure(value) instead."
        : $"{found.GetType()} derives from Eff for a monad that did not make it: {found.Monad}. Derive from Eff only for a monad of your own.");
}

/// <summary>A description of work in <typeparamref name="TMonad"/> that gives a <typeparamref name="T"/>.</summary>
/// <remarks>An action is immutable. Building one does nothing, and it can be run any number of times, on any threads.</remarks>
/// <typeparam name="TMonad">What the work may do: <see cref="IO"/>, or a stack of transformers over it.</typeparam>
/// <typeparam name="T">The result.</typeparam>
public abstract class Eff<TMonad, T> : Eff
    where TMonad : IMonad<TMonad>
{
    /// <summary>Lets a monad of your own keep its representation in a derived class.</summary>
    protected Eff()
    {
    }

    // Native AOT needs this boxing. Unless a monad is constructed somewhere, the compiler's scanner overlooks its
    // interfaces, and stops at the first call of a default member with "VTable not computed by the IL scanner".
    private protected sealed override object? Monad => default(TMonad);

    /// <summary>Runs this action, then the one that <paramref name="next"/> makes from its result.</summary>
    public Eff<TMonad, TResult> Bind<TResult>(Func<T, Eff<TMonad, TResult>> next) => TMonad.Bind(this, next);

    /// <summary>Applies a function to the result.</summary>
    public Eff<TMonad, TResult> Map<TResult>(Func<T, TResult> selector) => TMonad.Map(this, selector);

    /// <summary>Runs this action, discards its result, and runs <paramref name="next"/>.</summary>
    public Eff<TMonad, TResult> Then<TResult>(Eff<TMonad, TResult> next)
    {
        ArgumentNullException.ThrowIfNull(next);
        return Bind(_ => next);
    }

    /// <summary>Discards the result.</summary>
    public Eff<TMonad, Unit> Void() => Map(static _ => Unit.Value);

    /// <summary><see cref="Map"/>, for query syntax.</summary>
    public Eff<TMonad, TResult> Select<TResult>(Func<T, TResult> selector) => Map(selector);

    /// <summary><see cref="Bind"/>, for query syntax.</summary>
    /// <remarks>The selector runs after the second action, so a loop that recurses through a query holds memory for every turn.</remarks>
    public Eff<TMonad, TResult> SelectMany<TNext, TResult>(Func<T, Eff<TMonad, TNext>> next, Func<T, TNext, TResult> selector)
    {
        ArgumentNullException.ThrowIfNull(next);
        ArgumentNullException.ThrowIfNull(selector);
        return TMonad.SelectMany(this, next, selector);
    }
}
