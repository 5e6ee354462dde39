using System.Collections.Concurrent;

namespace EffectsTests;

/// <summary>What a scenario did, in order.</summary>
internal sealed class Journal
{
    private readonly ConcurrentQueue<string> _events = new();

    public static string List<T>(IEnumerable<T> items) => $"[{string.Join(',', items)}]";

    public static string Name(Exception exception) => exception.GetType().Name.Replace("Exception", "", StringComparison.Ordinal);

    public void Add(string text) => _events.Enqueue(text);

    public Eff<IO, Unit> Say(string text) => IO.From(() => Add(text));

    public Eff<TMonad, Unit> Say<TMonad>(string text)
        where TMonad : IMonadIO<TMonad> => TMonad.LiftIO(Say(text));

    /// <summary>Runs an action, and notes <c>label=result</c> or <c>label throws Name</c>.</summary>
    public async Task Observe<T>(string label, Eff<IO, T> action)
    {
        try
        {
            Add($"{label}={await action.Test()}");
        }
        catch (Exception exception)
        {
            Add($"{label} throws {Name(exception)}");
        }
    }

    public override string ToString() => string.Join("; ", _events);
}
