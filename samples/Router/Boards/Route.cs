namespace Router;

/// <summary>Two pads to join.</summary>
internal readonly record struct Route(Point Start, Point End)
{
    public int Length => Start.DistanceTo(End);

    public override string ToString() => $"the route from {Start} to {End}";
}
