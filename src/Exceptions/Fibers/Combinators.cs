namespace Stm.Exceptions;

/// <summary>The calls that fork children. Each is a <see cref="Family"/> with its own rule for which child settles it.</summary>
internal static class Combinators
{
    public static async Task<T> RaceAsync<T>(Func<Task> first, Func<Task> second)
    {
        var family = Start([first, second], static _ => true, out _);
        var winner = await family.WaitAsync().ConfigureAwait(false);
        family.ThrowIfUnsuccessful(winner);
        return Body.ResultOf<T>(winner!.Outcome!);
    }

    public static async Task<(T1, T2)> BothAsync<T1, T2>(Func<Task> first, Func<Task> second)
    {
        var family = Start([first, second], IsUnsuccessful, out var children);
        family.ThrowIfUnsuccessful(await family.WaitAsync().ConfigureAwait(false));
        return (Body.ResultOf<T1>(children[0].Outcome!), Body.ResultOf<T2>(children[1].Outcome!));
    }

    public static Task<T> FirstSuccessAsync<T>(IEnumerable<Func<Task>> alternatives) => RunFirstSuccessAsync<T>(Checked(alternatives));

    /// <summary>Copies the alternatives of <c>FirstSuccessAsync</c>, and refuses none at all or a null.</summary>
    public static T[] Checked<T>(IEnumerable<T> alternatives)
        where T : class
    {
        T[] copy = [.. Body.Given(alternatives)];
        return copy.Length > 0 && Array.IndexOf(copy, null) < 0
            ? copy
            : throw new ArgumentException("Give at least one alternative, and no null.", nameof(alternatives));
    }

    public static Task<T[]> MapAsync<TSource, T>(IEnumerable<TSource> source, int maxConcurrency, Func<TSource, Task> body)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxConcurrency);
        return MapAsync<TSource, T>(source.ToArray(), maxConcurrency, body);
    }

    public static async Task<T> WithFiberAsync<TChild, T>(Func<Task> child, Func<Fiber<TChild>, Task> body)
    {
        SafePoint.Poll();
        Contexts.EnsureFlow();
        var family = new Family(static _ => false);
        var fiber = family.Fork<TChild>(child);
        try
        {
            var task = body(fiber).OrThrow();
            await task.ConfigureAwait(false);
            return Body.ResultOf<T>(task);
        }
        finally
        {
            await family.EndAsync().ConfigureAwait(false);
        }
    }

    private static bool IsUnsuccessful(Fiber child) => !child.Outcome!.IsCompletedSuccessfully;

    private static Family Start(Func<Task>[] bodies, Func<Fiber, bool> decides, out Fiber[] children)
    {
        SafePoint.Poll();
        var family = new Family(decides);
        children = Array.ConvertAll<Func<Task>, Fiber>(bodies, family.Fork<NoResult>);
        return family;
    }

    private static async Task<T> RunFirstSuccessAsync<T>(Func<Task>[] alternatives)
    {
        var family = Start(alternatives, static child => !IsUnsuccessful(child), out _);
        var decider = await family.WaitAsync().ConfigureAwait(false) ?? family.FirstUnsuccessful;
        family.ThrowIfUnsuccessful(decider);
        return Body.ResultOf<T>(decider.Outcome!);
    }

    private static async Task<T[]> MapAsync<TSource, T>(TSource[] items, int maxConcurrency, Func<TSource, Task> body)
    {
        SafePoint.Poll();
        var results = new T[items.Length];
        var family = new Family(IsUnsuccessful);
        var taken = -1;
        for (var workers = Math.Min(maxConcurrency, items.Length); workers > 0; workers--)
        {
            family.Fork<NoResult>(WorkAsync);
        }

        family.ThrowIfUnsuccessful(await family.WaitAsync().ConfigureAwait(false));
        return results;

        async Task WorkAsync()
        {
            int index;
            while (!family.IsStopping && (index = Interlocked.Increment(ref taken)) < items.Length)
            {
                var task = body(items[index]).OrThrow();
                await task.ConfigureAwait(false);
                results[index] = Body.ResultOf<T>(task);
            }
        }
    }
}
