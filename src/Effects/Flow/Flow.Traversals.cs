namespace Stm.Effects;

public static partial class Flow
{
    /// <summary>Runs a step for each item in turn, passing a value along.</summary>
    /// <remarks>Like every traversal, it enumerates the items in full at the start of each run, since branches may come back to any of them.</remarks>
    public static Eff<TMonad, TState> FoldM<TMonad, T, TState>(this IEnumerable<T> items, TState seed, Func<TState, T, Eff<TMonad, TState>> step)
        where TMonad : IMonad<TMonad>
    {
        ArgumentNullException.ThrowIfNull(items);
        ArgumentNullException.ThrowIfNull(step);
        return TMonad.Defer(() =>
        {
            var all = items.ToArray();
            return Count(0, all.Length, seed, (state, index) => step(state, all[index]));
        });
    }

    /// <summary><see cref="FoldM"/>, discarding the result.</summary>
    public static Eff<TMonad, Unit> FoldM_<TMonad, T, TState>(this IEnumerable<T> items, TState seed, Func<TState, T, Eff<TMonad, TState>> step)
        where TMonad : IMonad<TMonad> => items.FoldM(seed, step).Void();

    /// <summary>Runs an action for each item in turn, and gives the results.</summary>
    public static Eff<TMonad, IReadOnlyList<TResult>> ForM<TMonad, T, TResult>(this IEnumerable<T> items, Func<T, Eff<TMonad, TResult>> action)
        where TMonad : IMonad<TMonad> => Gather(items, action, static (_, result) => Option.Some(result));

    /// <summary>Runs an action for each item in turn, and keeps no results.</summary>
    public static Eff<TMonad, Unit> ForM_<TMonad, T, TResult>(this IEnumerable<T> items, Func<T, Eff<TMonad, TResult>> action)
        where TMonad : IMonad<TMonad>
    {
        ArgumentNullException.ThrowIfNull(action);
        return items.FoldM(Unit.Value, (_, item) => Require.Returned(action(item)).Void());
    }

    /// <summary><see cref="ForM"/> with the function first.</summary>
    public static Eff<TMonad, IReadOnlyList<TResult>> MapM<TMonad, T, TResult>(Func<T, Eff<TMonad, TResult>> action, IEnumerable<T> items)
        where TMonad : IMonad<TMonad> => items.ForM(action);

    /// <summary><see cref="ForM_"/> with the function first.</summary>
    public static Eff<TMonad, Unit> MapM_<TMonad, T, TResult>(Func<T, Eff<TMonad, TResult>> action, IEnumerable<T> items)
        where TMonad : IMonad<TMonad> => items.ForM_(action);

    /// <summary>Runs an action for each item in turn, and gives the results that are present.</summary>
    public static Eff<TMonad, IReadOnlyList<TResult>> ForMaybeM<TMonad, T, TResult>(this IEnumerable<T> items, Func<T, Eff<TMonad, Option<TResult>>> action)
        where TMonad : IMonad<TMonad> => Gather(items, action, static (_, result) => result);

    /// <summary>Runs a test for each item in turn, and gives the items that pass.</summary>
    public static Eff<TMonad, IReadOnlyList<T>> FilterM<TMonad, T>(this IEnumerable<T> items, Func<T, Eff<TMonad, bool>> predicate)
        where TMonad : IMonad<TMonad> => Gather(items, Require.NotNull(predicate), static (item, passed) => passed ? Option.Some(item) : default);

    /// <summary>Runs the actions in turn, and gives their results.</summary>
    public static Eff<TMonad, IReadOnlyList<T>> Sequence<TMonad, T>(this IEnumerable<Eff<TMonad, T>> actions)
        where TMonad : IMonad<TMonad> => Require.NotNull(actions).ForM(static action => action);

    /// <summary>Runs the actions in turn, and keeps no results.</summary>
    public static Eff<TMonad, Unit> Sequence_<TMonad, T>(this IEnumerable<Eff<TMonad, T>> actions)
        where TMonad : IMonad<TMonad> => Require.NotNull(actions).ForM_(static action => action);

    /// <summary>Runs the action <paramref name="count"/> times, and gives its results. A negative count is as zero.</summary>
    public static Eff<TMonad, IReadOnlyList<T>> ReplicateM<TMonad, T>(this Eff<TMonad, T> action, int count)
        where TMonad : IMonad<TMonad> => Enumerable.Repeat(Require.NotNull(action), Math.Max(count, 0)).Sequence();

    /// <summary>Runs the action <paramref name="count"/> times, in flat memory. A negative count is as zero.</summary>
    public static Eff<TMonad, Unit> ReplicateM_<TMonad, T>(this Eff<TMonad, T> action, int count)
        where TMonad : IMonad<TMonad>
    {
        var turn = Require.NotNull(action).Void();
        return Count(0, Math.Max(count, 0), Unit.Value, (_, _) => turn);
    }

    private static Eff<TMonad, TState> Count<TMonad, TState>(int index, int end, TState state, Func<TState, int, Eff<TMonad, TState>> step)
        where TMonad : IMonad<TMonad> =>
        index == end ? TMonad.Pure(state) : Require.Returned(step(state, index)).Bind(next => Count(index + 1, end, next, step));

    private static Eff<TMonad, IReadOnlyList<TKept>> Gather<TMonad, T, TResult, TKept>(
        IEnumerable<T> items, Func<T, Eff<TMonad, TResult>> action, Func<T, TResult, Option<TKept>> keep)
        where TMonad : IMonad<TMonad>
    {
        ArgumentNullException.ThrowIfNull(action);
        return items
            .FoldM(
                (Rope<TKept>?)null,
                (before, item) => Require.Returned(action(item))
                    .Map(result => keep(item, result).TryGetValue(out var kept) ? Rope<TKept>.Append(before, kept) : before))
            .Map(Rope<TKept>.ToList);
    }
}
