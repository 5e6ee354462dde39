namespace Stm.Stress;

/// <summary>The variables, by index. They outlive the histories, so that whatever sticks to them shows as growth.</summary>
/// <remarks>First come one for each worker, which it alone writes, blindly; then the shared ones; then the snapshot variables.</remarks>
internal sealed class World
{
    public const int Workers = 8;
    public const int Shared = 24;
    public const int FirstSnap = Workers + Shared;
    public const int Snaps = 4;
    public const int Count = FirstSnap + Snaps;

    private readonly NumberVariable[] _plain = [.. Enumerable.Range(0, FirstSnap).Select(index => NumberVariable.Create(index, 0))];
    private readonly SnapVar<Wide>[] _snaps;

    public World() => _snaps = [.. Enumerable.Range(0, Snaps).Select(_ => new SnapVar<Wide>(Context, default))];

    public SnapContext Context { get; } = new();

    /// <summary>For each worker, the last number that it used. No number is written twice.</summary>
    public long[] Serials { get; } = new long[Workers];

    public bool HasWaiters => Context.Open.HasWaiters || _plain.Any(variable => variable.Variable.HasWaiters);

    public long Value(int index) => index < FirstSnap ? _plain[index].Value : _snaps[index - FirstSnap].Read().Number;

    public long Read(Tx tx, int index) => index < FirstSnap ? _plain[index].Read(tx) : _snaps[index - FirstSnap].Read(tx).Number;

    public long ReadSnapshot(int index) => _snaps[index - FirstSnap].ReadSnapshot().Number;

    public void Write(Tx tx, int index, long number)
    {
        if (index < FirstSnap)
        {
            _plain[index].Write(tx, number);
        }
        else
        {
            _snaps[index - FirstSnap].Write(tx, Wide.Of(number));
        }
    }
}
