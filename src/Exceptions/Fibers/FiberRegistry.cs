using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

/// <summary>The live fibers that were started while tracking was on. It keeps none of them alive.</summary>
internal static class FiberRegistry
{
    public static bool IsTracking { get; set; }

    /// <summary>Records a new fiber, as a child of the calling one.</summary>
    public static void Add(Fiber fiber)
    {
        var parent = Fiber.Current;
        Unbroken.Call(new Entry(Table.NextId(), parent is null ? null : new(parent), parent is null ? null : IdOf(parent)), entry => Table.Fibers.TryAdd(fiber, entry));
    }

    public static void Remove(Fiber fiber) => Unbroken.Call(fiber, Table.Fibers.Remove);

    /// <summary>The number that <see cref="Describe()"/> gives a fiber, or null if it is not listed.</summary>
    public static long? IdOf(Fiber fiber) => Table.Fibers.TryGetValue(fiber, out var entry) ? entry.Id : null;

    /// <summary>The fibers in the order they were started. Each is described at a moment of its own.</summary>
    public static FiberDescription[] Describe() => [.. Table.Fibers.Select(static pair => Describe(pair.Key, pair.Value)).OrderBy(static fiber => fiber.Id)];

    private static FiberDescription Describe(Fiber fiber, Entry entry) => new(
        fiber,
        entry.Id,
        entry.Parent is { } weak && weak.TryGetTarget(out var parent) ? parent : null,
        entry.ParentId,
        fiber.Mailbox.WaitingAt?.Mask.State ?? fiber.Mailbox.LastMask,
        fiber.Mailbox.GetPending());

    private sealed record Entry(long Id, WeakReference<Fiber>? Parent, long? ParentId);

    // Apart, so that reading IsTracking needs no static constructor.
    private static class Table
    {
        public static readonly ConditionalWeakTable<Fiber, Entry> Fibers = [];

        private static long s_lastId;

        public static long NextId() => Interlocked.Increment(ref s_lastId);
    }
}

/// <summary>One fiber of <see cref="FiberRegistry"/>.</summary>
/// <param name="Fiber">The fiber, which has its name and status.</param>
/// <param name="Id">Its number, from 1.</param>
/// <param name="Parent">The fiber that started it, unless there was none or it has been collected.</param>
/// <param name="ParentId">That fiber's number, if it was listed.</param>
/// <param name="Masking">The mask of its wait, or else the one that its code last entered or went back to.</param>
/// <param name="Pending">What has been thrown at it and not yet raised, oldest first.</param>
internal sealed record FiberDescription(Fiber Fiber, long Id, Fiber? Parent, long? ParentId, MaskingState Masking, Exception[] Pending);
