using System.Runtime.ExceptionServices;

namespace Stm.Exceptions;

/// <summary>What every form of catching comes down to.</summary>
internal static class Catching
{
    public static Task<T> CatchAsync<T, TException>(Rules rules, Func<Task> body, Func<TException, Task> handler, Func<TException, bool>? predicate = null)
        where TException : Exception =>
        CatchesAsync<T>(rules, body, [Handler.When(predicate, handler)]);

    public static async Task<T> CatchesAsync<T>(Rules rules, Func<Task> body, Handler[] handlers)
    {
        try
        {
            var task = body().OrThrow();
            await task.ConfigureAwait(false);
            return Body.ResultOf<T>(task);
        }
        catch (Exception exception) when (MayCatch(rules, exception))
        {
            // Not part of the filter, which would swallow a predicate's own exception.
            if (Array.Find(handlers, handler => handler.Matches(exception)) is not { } chosen)
            {
                throw;
            }

            return await Masked.RunAsync<T>(Masked.Current.Masked, () => chosen.RunAsync(exception)).ConfigureAwait(false);
        }
    }

    public static Handler[] Copy(IEnumerable<Handler> handlers)
    {
        Handler[] copy = [.. Body.Given(handlers)];
        return Array.IndexOf(copy, null) < 0 ? copy : throw new ArgumentException("One of the handlers is null.", nameof(handlers));
    }

    public static async Task<Outcome<T, TException>> TryAsync<T, TException>(Rules rules, Func<Task> body, Func<TException, bool>? predicate = null)
        where TException : Exception
    {
        try
        {
            var task = body().OrThrow();
            await task.ConfigureAwait(false);
            return new(Body.ResultOf<T>(task), null);
        }
        catch (TException exception) when (MayCatch(rules, exception))
        {
            if (predicate?.Invoke(exception) == false)
            {
                throw;
            }

            return new(default, exception);
        }
    }

    public static async Task<TException?> ExceptionOfAsync<TException>(Rules rules, Func<Task> body, Func<TException, bool>? predicate = null)
        where TException : Exception =>
        (await TryAsync<NoResult, TException>(rules, body, predicate).ConfigureAwait(false)).Exception;

    public static T Map<T, TException>(Func<T> body, Func<TException, Exception> map)
        where TException : Exception
    {
        try
        {
            return body();
        }
        catch (TException exception) when (!Safe.IsAsync(exception))
        {
            ExceptionDispatchInfo.Throw(Replace(exception, map));
            throw;
        }
    }

    public static async Task<T> MapAsync<T, TException>(Func<Task> body, Func<TException, Exception> map)
        where TException : Exception
    {
        var outcome = await TryAsync<T, TException>(Rules.Safe, body).ConfigureAwait(false);
        if (!outcome.IsSuccess)
        {
            ExceptionDispatchInfo.Throw(Replace(outcome.Exception, map));
        }

        return outcome.Value;
    }

    public static Func<Exception, Exception> Annotating(object annotation) => exception => exception.AddAnnotation(annotation);

    private static bool MayCatch(Rules rules, Exception exception) => rules == Rules.Base || !Safe.IsAsync(exception);

    private static Exception Replace<TException>(TException original, Func<TException, Exception> map)
        where TException : Exception
    {
        var mapped = map(original) ?? throw new InvalidOperationException("The mapping returned null. Return the exception to throw.", original);
        return mapped.InnerException == original ? mapped : mapped.AddSuppressed(original);
    }
}
