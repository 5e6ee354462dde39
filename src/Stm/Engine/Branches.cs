using System.Diagnostics.CodeAnalysis;

namespace Stm;

/// <summary>Runs part of a transaction so that its writes and hooks can be taken back.</summary>
/// <remarks>
/// These use filters and never rethrow. A rethrow runs on top of the frames that it is leaving, so deep nesting
/// would overflow the stack on the way out.
/// </remarks>
internal static class Branches
{
    /// <summary>Returns false, having taken the branch back, if it retried.</summary>
    public static bool TryAlternative<TState, TResult>(Tx tx, Body<TState, TResult> branch, out TResult result)
    {
        var log = tx.Log;
        var scope = log.OpenScope();
        var isEscaping = false;
        try
        {
            try
            {
                result = branch.Invoke(log);
            }
            finally
            {
                ReplaceIfRetried(log, scope, isEscaping);
            }

            if (!log.HasRetriedIn(scope))
            {
                log.CloseScope(scope);
                return true;
            }
        }
        catch (Exception) when (!(isEscaping = !log.HasRetriedIn(scope)))
        {
            result = default!;
        }

        if (log.IsDoomed)
        {
            throw AbortSignalException.Abandon();
        }

        log.RollBack(scope);
        return false;
    }

    /// <summary>Returns false, having taken the body back, if it threw a <typeparamref name="TException"/> of its own.</summary>
    public static bool TryGuarded<TState, TResult, TException>(Tx tx, Body<TState, TResult> body, out TResult result, [NotNullWhen(false)] out TException? caught)
        where TException : Exception
    {
        var log = tx.Log;
        var scope = log.OpenScope();
        try
        {
            result = body.Invoke(new Tx(log));
            log.CloseScope(scope);
            caught = null;
            return true;
        }
        catch (TException exception) when (!log.HasRetriedIn(scope) && !log.IsDoomed)
        {
            caught = exception;
        }

        // A finally block between the throw and here may have given a verdict since the filter ran.
        if (log.HasRetriedIn(scope) || log.IsDoomed)
        {
            throw AbortSignalException.Abandon();
        }

        log.RollBack(scope);
        result = default!;
        return false;
    }

    /// <summary>Runs a body as part of the running one, and takes it back if it throws.</summary>
    public static TResult Join<TState, TResult>(Log log, Body<TState, TResult> body)
    {
        var scope = log.OpenScope();
        var hasReturned = false;
        try
        {
            var result = body.Invoke(new Tx(log));
            hasReturned = true;
            log.CloseScope(scope);
            return result;
        }
        finally
        {
            if (!hasReturned)
            {
                log.Discard(scope);
            }
        }
    }

    // The filter runs before the branch's finally blocks. If it let an exception go and one of them then retried,
    // throwing in that exception's place makes the filter run again.
    private static void ReplaceIfRetried(Log log, in Log.Scope scope, bool isEscaping)
    {
        if (isEscaping && log.HasRetriedIn(scope))
        {
            throw AbortSignalException.Retry();
        }
    }
}
