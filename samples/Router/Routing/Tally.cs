namespace Router;

/// <summary>Where the routes stand. For a whole job, the first three add up to the board's routes.</summary>
/// <param name="Waiting">Routes that no worker has taken.</param>
/// <param name="InHand">Routes taken and not yet laid.</param>
/// <param name="Laid">Routes laid.</param>
/// <param name="Cells">The total length of the laid routes.</param>
internal readonly record struct Tally(int Waiting, int InHand, int Laid, long Cells)
{
    public static Tally operator +(Tally a, Tally b) => new(a.Waiting + b.Waiting, a.InHand + b.InHand, a.Laid + b.Laid, a.Cells + b.Cells);
}
