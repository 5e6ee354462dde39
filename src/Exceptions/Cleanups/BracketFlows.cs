using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

/// <summary>Takes a bracket from its caller's flow to the masked ones and back.</summary>
/// <remarks>
/// Setting <see cref="Flow.Current"/> builds a new execution context, and three of those were most of a bracket's cost.
/// Contexts are immutable, so the ones built for a caller's context are used again for as long as that stays current.
/// </remarks>
internal sealed class BracketFlows
{
    // Weak, since a context holds its caller's AsyncLocal values.
    [ThreadStatic]
    private static WeakReference<BracketFlows>? t_last;

    private readonly ExecutionContext? _outer;
    private readonly ExecutionContext? _masked;
    private ExecutionContext? _uninterruptible;

    private BracketFlows(ExecutionContext? outer)
    {
        Outer = Flow.Current;
        Flow.Current = Outer.Masked;
        (_outer, _masked) = (outer, outer is null ? null : Contexts.Current);
    }

    public Flow Outer { get; }

    /// <summary>Masks the calling code.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static BracketFlows BeginAcquire()
    {
        // The registry must see each change of mask.
        var context = FiberRegistry.IsTracking ? null : Contexts.Current;
        if (context is not null && t_last is { } last && last.TryGetTarget(out var flows) && flows._outer == context)
        {
            Contexts.Restore(flows._masked!);
            return flows;
        }

        return Build(context);
    }

    /// <summary>Goes back to the caller's mask, which is a safe point if there is none.</summary>
    public void BeginUse()
    {
        Return();
        Outer.Poll();
    }

    /// <summary>Goes back to the caller's mask, and keeps any <see cref="AsyncLocal{T}"/> value that a step has set.</summary>
    public void Return()
    {
        if (_masked is not null && Contexts.Current is { } context && (context == _masked || context == _uninterruptible))
        {
            Contexts.Restore(_outer!);
        }
        else
        {
            Flow.Current = Outer;
        }
    }

    public void BeginRelease(Rules rules)
    {
        var isUnchanged = _outer is not null && Contexts.Current == _outer;
        var known = rules == Rules.Safe ? _uninterruptible : Outer.Mailbox is { HasThrows: true } ? null : _masked;
        if (isUnchanged && known is not null)
        {
            Contexts.Restore(known);
            return;
        }

        Flow.Current = rules == Rules.Safe ? Outer.Uninterruptible : Outer.Releasing;
        if (isUnchanged && rules == Rules.Safe)
        {
            _uninterruptible = Contexts.Current;
        }
    }

    private static BracketFlows Build(ExecutionContext? context)
    {
        var flows = new BracketFlows(context);
        if (context is not null)
        {
            (t_last ??= new(flows)).SetTarget(flows);
        }

        return flows;
    }
}
