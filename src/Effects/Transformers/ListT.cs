namespace Stm.Effects;

/// <summary>Adds choice: an action has any number of results, and the steps after it run once for each, depth first.</summary>
/// <remarks>A block such as <c>Catch</c> or <c>Finally</c> runs all the branches of its body before any step that follows it.</remarks>
/// <typeparam name="TBase">The monad beneath, whose state passes from each branch to the next.</typeparam>
public readonly struct ListT<TBase> : IMonadPeel<ListT<TBase>>, IMonadPlus<ListT<TBase>>, IMonadTrans<ListT<TBase>, TBase>
    where TBase : IMonadPeel<TBase>
{
    // An action is a fold over its results: it hands each to the rest of the search, which adds to the harvest.
    // The last branch of a choice is a tail call, so a loop with one branch left holds no memory.
    private delegate Eff<TBase, Harvest> Fold<T>(Harvest harvest, Func<Harvest, T, Eff<TBase, Harvest>> rest, Action? resumed);

    /// <summary>Branches once for each item. The items are enumerated in full on every run.</summary>
    public static Eff<ListT<TBase>, T> Choose<T>(params IEnumerable<T> items)
    {
        ArgumentNullException.ThrowIfNull(items);
        return Bind(Pure(items), static items => Branches([.. items], 0));

        static Eff<ListT<TBase>, T> Branches(T[] all, int index) => (all.Length - index) switch
        {
            0 => Empty<T>(),
            1 => Pure(all[index]),
            _ => Concat(Pure(all[index]), Bind(Pure(index + 1), next => Branches(all, next))),
        };
    }

    /// <inheritdoc/>
    public static Eff<ListT<TBase>, T> Empty<T>() => new Node<T>(static (harvest, _, _) => TBase.Pure(harvest));

    /// <inheritdoc/>
    public static Eff<ListT<TBase>, T> Concat<T>(Eff<ListT<TBase>, T> first, Eff<ListT<TBase>, T> second)
    {
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(second);
        return new Node<T>((harvest, rest, resumed) => Search(first, harvest, rest, resumed).Bind(after =>
        {
            if (after.Room == 0)
            {
                return TBase.Pure(after);
            }

            resumed?.Invoke();
            return Search(second, after, rest, resumed);
        }));
    }

    /// <inheritdoc/>
    public static Eff<ListT<TBase>, T> Pure<T>(T value) => new Node<T>((harvest, rest, _) => rest(harvest, value));

    /// <inheritdoc/>
    public static Eff<ListT<TBase>, TResult> Bind<T, TResult>(Eff<ListT<TBase>, T> source, Func<T, Eff<ListT<TBase>, TResult>> next)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(next);
        return new Node<TResult>((harvest, rest, resumed) => Search(source, harvest, (after, value) => Search(next(value), after, rest, resumed), resumed));
    }

    /// <inheritdoc/>
    public static Eff<ListT<TBase>, T> Lift<T>(Eff<TBase, T> action)
    {
        ArgumentNullException.ThrowIfNull(action);
        return new Node<T>((harvest, rest, _) => action.Bind(value => rest(harvest, value)));
    }

    /// <inheritdoc/>
    public static Eff<ListT<TBase>, T> LiftIO<T>(Eff<IO, T> action) => Lift(TBase.LiftIO(action));

    /// <inheritdoc cref="IO.Throw"/>
    public static Eff<ListT<TBase>, T> Throw<T>(Exception exception) => LiftIO(IO.Throw<T>(exception));

    /// <inheritdoc/>
    public static Eff<ListT<TBase>, Func<Eff<ListT<TBase>, T>, Eff<IO, Eff<ListT<TBase>, T>>>> Peel<T>() =>
        Lift(Peeling.Through<ListT<TBase>, T, TBase, IReadOnlyList<T>>(static action => Run(action), static resume => Lift(resume).Bind(Choose<T>)));

    static Eff<ListT<TBase>, T> IMonadPeel<ListT<TBase>>.OnAbort<T>(Eff<ListT<TBase>, T> body, Eff<ListT<TBase>, Unit> cleanup) =>
        Lift(TBase.OnAbort(Run(body), Run(cleanup).Void())).Bind(results => results.Count == 0 ? cleanup.Then(Empty<T>()) : Choose<T>(results));

    static Eff<ListT<TBase>, T> IMonad<ListT<TBase>>.OnBacktrack<T>(Eff<ListT<TBase>, T> body, Action resumed) =>
        new Node<T>((harvest, rest, outer) => Search(body, harvest, rest, outer + resumed));

    internal static Eff<TBase, IReadOnlyList<T>> Run<T>(Eff<ListT<TBase>, T> action, int limit = int.MaxValue) =>
        Search(action, new Harvest(null, limit), static (harvest, value) => TBase.Pure(harvest.Add(value)), null)
            .Map(static harvest => Rope<T>.ToList((Rope<T>?)harvest.Results));

    // The base monad calls the fold, so that nested binds do not call each other on the stack.
    private static Eff<TBase, Harvest> Search<T>(Eff<ListT<TBase>, T> action, Harvest harvest, Func<Harvest, T, Eff<TBase, Harvest>> rest, Action? resumed)
    {
        var fold = Eff.As<Node<T>>(action).Fold;
        return TBase.Defer(() => fold(harvest, rest, resumed));
    }

    private sealed class Node<T>(Fold<T> fold) : Eff<ListT<TBase>, T>
    {
        public Fold<T> Fold { get; } = fold;
    }

    /// <summary>The results so far, in a rope whose type only <see cref="Run"/> knows, and how many more are wanted.</summary>
    private sealed record Harvest(object? Results, int Room)
    {
        public Harvest Add<T>(T value) => new(Rope<T>.Append((Rope<T>?)Results, value), Room - 1);
    }
}

/// <summary>Runs <see cref="ListT{TBase}"/> actions.</summary>
public static class ListT
{
    /// <summary>Gives an action of the monad beneath, which runs every branch and gives the results in order.</summary>
    public static Eff<TBase, IReadOnlyList<T>> RunList<TBase, T>(this Eff<ListT<TBase>, T> action)
        where TBase : IMonadPeel<TBase> => ListT<TBase>.Run(Require.NotNull(action));

    /// <summary>Gives an action of the monad beneath, which stops searching once it has <paramref name="limit"/> results.</summary>
    public static Eff<TBase, IReadOnlyList<T>> RunList<TBase, T>(this Eff<ListT<TBase>, T> action, int limit)
        where TBase : IMonadPeel<TBase>
    {
        ArgumentNullException.ThrowIfNull(action);
        ArgumentOutOfRangeException.ThrowIfNegative(limit);
        return limit == 0 ? TBase.Pure<IReadOnlyList<T>>([]) : ListT<TBase>.Run(action, limit);
    }
}
