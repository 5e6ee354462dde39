namespace Router;

/// <summary>Two pads to join.</summary>
internal readonly record struct Route(Point Start, Point End)
{
    /// <summary>The distance between the ends in a straight line.</summary>
    public double Length => double.Hypot(End.X - Start.X, End.Y - Start.Y);

    public override string ToString() => $"the route from {Start} to {End}";
}
