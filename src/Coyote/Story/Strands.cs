using Stm.Exceptions;

namespace Stm.Coyote;

internal enum StrandKind
{
    Scenario,
    Task,
    Fiber,
    Timer,
}

/// <summary>A call in the user's code.</summary>
internal sealed record CallSite(string Place, string Name);

/// <summary>A line of work that keeps its identity across awaits, and is a column of the story.</summary>
internal sealed class Strand(StrandKind kind, Strand? parent, string key)
{
    private static long s_made;

    private int _children;

    public StrandKind Kind => kind;

    public Strand? Parent => parent;

    /// <summary>Its place in the family tree, which is mostly the same in every schedule.</summary>
    public string Key => key;

    public long Serial { get; } = Interlocked.Increment(ref s_made);

    /// <summary>The fiber that it is, or that it was started inside.</summary>
    public Fiber? Fiber { get; private init; }

    public CallSite? LastCall { get; set; }

    public int Yields { get; set; }

    public Strand Fork(StrandKind childKind, Fiber? fiber = null) => new(childKind, this, $"{key}.{_children++}") { Fiber = fiber ?? Strands.Fiber };
}

/// <summary>Knows which strand is running, and what the user's code last called in it.</summary>
internal sealed class Strands
{
    private readonly Strand _scenario = new(StrandKind.Scenario, null, "");
    private readonly AsyncLocal<Strand?> _current = new();
    private readonly AsyncLocal<CallSite?> _call = new();
    private readonly Dictionary<Fiber, Strand> _fibers = [];

    /// <summary>Unlike <see cref="Fiber.Current"/>, it lets no other thread run.</summary>
    public static Fiber? Fiber => Flow.Current.Mailbox?.Owner;

    public Strand Current => (_current.Value ?? _scenario) is var strand && Fiber is { } fiber && fiber != strand.Fiber ? Of(fiber) : strand;

    public CallSite? Call
    {
        get => _call.Value;
        set => _call.Value = Current.LastCall = LastCall = value;
    }

    /// <summary>In any strand.</summary>
    public CallSite? LastCall { get; private set; }

    public Strand Of(Fiber fiber) => _fibers.GetValueOrDefault(fiber, _scenario);

    public void Add(Fiber fiber) => _fibers[fiber] = Current.Fork(StrandKind.Fiber, fiber);

    /// <summary>A fiber that starts on its maker's thread, as a timeout's does, is still its maker's work.</summary>
    public void Merge(Fiber fiber) => _fibers[fiber] = Current;

    /// <summary>Whatever captures the execution context before <see cref="EndFork"/> belongs to a new task.</summary>
    public void BeginFork() => _current.Value = Current.Fork(StrandKind.Task);

    public void EndFork() => _current.Value = _current.Value?.Parent;

    public void Adopt(Strand strand, CallSite? call) => (_current.Value, _call.Value) = (strand, call);
}
