namespace Stm.Exceptions;

/// <summary>
/// An operation that can be ended only by cancelling its token. A throw claims the token but stays queued,
/// because the operation may still return a value, and then the exception has to remain pending.
/// </summary>
internal sealed class TokenWait : Wait, IDisposable
{
    private const int Idle = 0;
    private const int Cancelling = 1;
    private const int Ended = 2;

    private static readonly AsyncLocal<Throw?> s_cause = new();

    private readonly CancellationTokenSource _source = new();
    private Throw? _claim;
    private int _state;

    private TokenWait(Flow flow)
    {
        Token = flow.IsTarget ? _source.Token : CancellationToken.None;
        Enlist(flow);
    }

    /// <summary>In a token's callback, the throw that is cancelling the token or one that it is linked to.</summary>
    public static Throw? Cause => s_cause.Value;

    public override bool IsOver => false;

    protected override bool IsListening => Volatile.Read(ref _claim) is null;

    private CancellationToken Token { get; }

    public static async Task<T> RunAsync<T>(Func<CancellationToken, Task> operation)
    {
        using var wait = Begin();
        try
        {
            var task = operation(wait.Token).OrThrow();
            await task.ConfigureAwait(false);
            return Body.ResultOf<T>(task);
        }
        catch (Exception exception) when (IsTokensCancellation(exception))
        {
            wait.RaiseClaim(exception);
            throw;
        }
    }

    public static T Run<T>(Func<CancellationToken, T> operation)
    {
        using var wait = Begin();
        try
        {
            return operation(wait.Token);
        }
        catch (Exception exception) when (IsTokensCancellation(exception))
        {
            wait.RaiseClaim(exception);
            throw;
        }
    }

    public void Dispose()
    {
        Delist();

        // The source must not be disposed while it is being cancelled, so whoever finishes last does it.
        if (Interlocked.Exchange(ref _state, Ended) == Idle)
        {
            _source.Dispose();
        }
    }

    protected override bool Accept(Throw thrown)
    {
        Volatile.Write(ref _claim, thrown);

        // Cancelling runs the target's own code, which must not hold up the thrower or run under its locks.
        Unbroken.Queue(this, static wait => ((TokenWait)wait!).Cancel());
        return false;
    }

    private static TokenWait Begin()
    {
        var flow = Flow.Current;
        flow.PollAsWait();
        return new TokenWait(flow);
    }

    private static bool IsTokensCancellation(Exception exception) =>
        Wrappers.Contents(exception).Any(static inner => inner is OperationCanceledException and not AsyncException);

    /// <summary>Raises the throw even if it was withdrawn meanwhile: the operation is lost, and this is the reason.</summary>
    private void RaiseClaim(Exception cancellation)
    {
        if (Volatile.Read(ref _claim) is { } claim)
        {
            claim.Scope.Mailbox.Raise(claim, Site!);
            SafePoint.Raise(Wrappers.Replace(cancellation, claim.Exception));
        }
    }

    private void Cancel()
    {
        if (Interlocked.CompareExchange(ref _state, Cancelling, Idle) != Idle)
        {
            return;
        }

        // The callbacks are no part of the thrower's fiber.
        Flow.Current = Flow.Outside;
        s_cause.Value = _claim;
        try
        {
            _source.Cancel();
        }
        catch (AggregateException failures)
        {
            _claim!.Exception.AddSuppressed(failures);
        }

        if (Interlocked.Exchange(ref _state, Idle) == Ended)
        {
            _source.Dispose();
        }
    }
}
