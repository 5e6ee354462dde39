namespace Router;

/// <summary>Where a search finds how many paths already pass through a cell.</summary>
internal interface IDepths
{
    int this[int cell] { get; }
}
