using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

/// <summary>One <c>catch</c> clause for <c>CatchesAsync</c>.</summary>
public class Handler
{
    private readonly Func<Exception, bool> _matches;
    private readonly Func<Exception, Task> _run;

    private protected Handler(Func<Exception, bool> matches, Func<Exception, Task> run)
    {
        _matches = matches;
        _run = run;
    }

    /// <summary>Makes the clause that gives exceptions of one type to <paramref name="handler"/>.</summary>
    [OverloadResolutionPriority(1)]
    public static Handler<T> For<T, TException>(Func<TException, Task<T>> handler)
        where TException : Exception
    {
        var clause = When(null, Body.Given(handler));
        return new Handler<T>(clause._matches, clause._run);
    }

    /// <inheritdoc cref="For{T, TException}"/>
    public static Handler For<TException>(Func<TException, Task> handler)
        where TException : Exception =>
        When(null, Body.Given(handler));

    internal static Handler When<TException>(Func<TException, bool>? predicate, Func<TException, Task> handler)
        where TException : Exception =>
        new(exception => exception is TException typed && predicate?.Invoke(typed) != false, exception => handler((TException)exception));

    internal bool Matches(Exception exception) => _matches(exception);

    internal Task RunAsync(Exception exception) => _run(exception);
}

/// <summary>A <see cref="Handler"/> that gives a result.</summary>
/// <typeparam name="T">The type of the result.</typeparam>
public sealed class Handler<T> : Handler
{
    internal Handler(Func<Exception, bool> matches, Func<Exception, Task> run)
        : base(matches, run)
    {
    }
}
