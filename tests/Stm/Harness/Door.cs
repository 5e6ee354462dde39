namespace Stm.Tests;

/// <summary>The two calls that can wait.</summary>
public enum Door
{
    Run,
    RunAsync,
}

public static class Doors
{
    public static TheoryData<Door> Both => [Door.Run, Door.RunAsync];

    public static TheoryData<Door, Shape> InEveryShape
    {
        get
        {
            TheoryData<Door, Shape> cases = [];
            foreach (var shape in Enum.GetValues<Shape>())
            {
                cases.Add(Door.Run, shape);
                cases.Add(Door.RunAsync, shape);
            }

            return cases;
        }
    }

    internal static Task<T> Start<T>(this Door door, Func<Tx, T> body, CancellationToken cancellationToken = default) =>
        door == Door.Run
            ? Patience.OnThread(() => Atomic.Run(body, cancellationToken))
            : Atomic.RunAsync(body, cancellationToken).Bounded();
}
