using Stm.Exceptions;

namespace Stm;

/// <summary>One fiber of a <see cref="TrackingDump"/>.</summary>
public sealed class TrackedFiber
{
    internal TrackedFiber(FiberDescription fiber)
    {
        (Id, ParentId, Name, Status, Masking) = (fiber.Id, fiber.ParentId, fiber.Fiber.Name, fiber.Fiber.Status, fiber.Masking);
        PendingThrows = Array.ConvertAll(fiber.Pending, exception => exception.GetType().Name);
    }

    /// <summary>A number that the fiber has in every dump, and no other fiber has.</summary>
    public long Id { get; }

    /// <summary>The number of the fiber that started it, which may have finished. Null if there was none, or it was not tracked.</summary>
    public long? ParentId { get; }

    /// <summary>Its <see cref="Fiber.Name"/>.</summary>
    public string? Name { get; }

    /// <summary>Its <see cref="Fiber.Status"/>.</summary>
    public FiberStatus Status { get; }

    /// <summary>The masking state of its wait, or else the one that its code last entered or went back to.</summary>
    public MaskingState Masking { get; }

    /// <summary>The type names of the exceptions that have been thrown to it and not yet raised, oldest first.</summary>
    public IReadOnlyList<string> PendingThrows { get; }

    /// <summary>Returns its line of the dump.</summary>
    public override string ToString() =>
        $"#{Id}{(Name is null ? "" : $" {TrackingDump.OneLine(Name)}")}: {Status}, {Masking}"
        + (ParentId is null ? "" : $", started by #{ParentId}")
        + (PendingThrows.Count == 0 ? "" : $", pending {TrackingDump.Summarize(PendingThrows)}");
}
