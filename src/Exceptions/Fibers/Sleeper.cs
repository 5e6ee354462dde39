namespace Stm.Exceptions;

/// <summary>Waits for a time to pass.</summary>
internal sealed class Sleeper(TimeSpan delay, TimeProvider? time) : Promise<NoResult>
{
    private ITimer? _timer;

    protected override void Subscribe() => Interlocked.Exchange(
        ref _timer, Scopes.StartTimer(delay, time, static sleeper => ((Sleeper)sleeper!).Wake(inline: false), this));

    protected override void Unsubscribe() => Interlocked.Exchange(ref _timer, null)?.Dispose();

    protected override NoResult GetResult() => default;
}
