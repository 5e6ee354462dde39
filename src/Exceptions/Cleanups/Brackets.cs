namespace Stm.Exceptions;

/// <summary>Acquire, use, release: what every form of cleanup comes down to.</summary>
internal static class Brackets
{
    public static async Task<T> RunAsync<TResource, T>(
        Rules rules, Func<Task<TResource>> acquire, Func<TResource, Task> release, Func<TResource, Task> use, bool onlyOnError = false)
    {
        var flows = BracketFlows.BeginAcquire();
        try
        {
            var resource = await acquire().OrThrow().ConfigureAwait(false);
            Task used;
            try
            {
                flows.BeginUse();
                used = use(resource).OrThrow();
                await used.ConfigureAwait(false);
            }
            catch (Exception failure)
            {
                try
                {
                    flows.BeginRelease(rules);
                    await release(resource).OrThrow().ConfigureAwait(false);
                }
                catch (Exception releaseFailure)
                {
                    if (ReleaseWins(rules, failure, releaseFailure))
                    {
                        throw;
                    }
                }

                throw;
            }

            // Where success hands the resource on, raising now would leave it with no owner.
            if (!onlyOnError)
            {
                flows.BeginRelease(rules);
                await release(resource).OrThrow().ConfigureAwait(false);
                flows.Outer.Poll();
            }

            return Body.ResultOf<T>(used);
        }
        finally
        {
            flows.Outer.NoteMask();
        }
    }

    public static T Run<TResource, T>(Rules rules, Func<TResource> acquire, Action<TResource> release, Func<TResource, T> use)
    {
        var flows = BracketFlows.BeginAcquire();
        T result;
        try
        {
            var resource = acquire();
            try
            {
                flows.BeginUse();
                result = use(resource);
            }
            catch (Exception failure)
            {
                try
                {
                    flows.BeginRelease(rules);
                    release(resource);
                }
                catch (Exception releaseFailure)
                {
                    if (ReleaseWins(rules, failure, releaseFailure))
                    {
                        throw;
                    }
                }

                throw;
            }

            flows.BeginRelease(rules);
            release(resource);
        }
        finally
        {
            flows.Return();
        }

        flows.Outer.Poll();
        return result;
    }

    public static Task<T> AroundAsync<T>(Rules rules, Func<Task> acquire, Func<Task> release, Func<Task> use, bool onlyOnError = false) =>
        RunAsync<NoResult, T>(
            rules,
            async () =>
            {
                await acquire().OrThrow().ConfigureAwait(false);
                return default;
            },
            _ => release(),
            _ => use(),
            onlyOnError);

    public static Task<T> FinallyAsync<T>(Rules rules, Func<Task> body, Func<Task> finalizer, bool onlyOnError = false) =>
        RunAsync<bool, T>(rules, static () => Task.FromResult(true), _ => finalizer(), _ => body(), onlyOnError);

    public static T Finally<T>(Rules rules, Func<T> body, Action finalizer) => Run(rules, static () => true, _ => finalizer(), _ => body());

    public static Task<T> UsingAsync<TResource, T>(Rules rules, Func<Task<TResource>> acquire, Func<TResource, Task> use) =>
        RunAsync<TResource, T>(rules, acquire, DisposeAsync, use);

    public static Task<T> UsingNewAsync<TResource, T>(Rules rules, Func<TResource> acquire, Func<TResource, Task> use) =>
        UsingAsync<TResource, T>(rules, () => Task.FromResult(acquire()), use);

    public static Task<T> WithFileAsync<T>(Rules rules, string path, FileMode mode, FileAccess access, Func<FileStream, Task> use) =>
        UsingNewAsync<FileStream, T>(rules, () => new FileStream(path, mode, access), use);

    private static async Task DisposeAsync<TResource>(TResource resource)
    {
        if (resource is IAsyncDisposable disposable)
        {
            await disposable.DisposeAsync().ConfigureAwait(false);
        }
        else
        {
            (resource as IDisposable)?.Dispose();
        }
    }

    /// <summary>Chooses between two failures, and records the loser on the winner.</summary>
    private static bool ReleaseWins(Rules rules, Exception failure, Exception releaseFailure)
    {
        var (winner, loser) = rules == Rules.Safe ? (failure, releaseFailure) : (releaseFailure, failure);
        winner.AddSuppressed(loser);
        return winner != failure;
    }
}
