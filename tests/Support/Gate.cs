namespace Stm.Testing;

/// <summary>Holds code at a chosen point until the test lets it go. Once open, it stays open.</summary>
internal sealed class Gate
{
    private readonly TaskCompletionSource _reached = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _opened = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Completes when something has arrived at the gate.</summary>
    public Task Reached => _reached.Task.Bounded();

    public void Open() => _opened.TrySetResult();

    /// <summary>Blocks until the gate is open. It is no safe point.</summary>
    public void Pass()
    {
        _reached.TrySetResult();
        Assert.True(_opened.Task.Wait(Patience.Limit), "The gate was never opened.");
    }

    /// <summary>Completes when the gate is open. It is no safe point.</summary>
    public Task PassAsync()
    {
        _reached.TrySetResult();
        return _opened.Task.Bounded();
    }
}
