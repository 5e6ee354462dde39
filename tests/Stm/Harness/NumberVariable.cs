using System.Globalization;

namespace Stm.Tests;

/// <summary>A variable that holds a number in one of the representations that the log stores differently.</summary>
internal abstract class NumberVariable
{
    public abstract TVar Variable { get; }

    public abstract long Value { get; }

    /// <summary>By index, in turn: a long, a reference, a wide struct, a struct with a reference in it.</summary>
    public static NumberVariable Create(int index, long number) => (index % 4) switch
    {
        0 => new Typed<long>(number, n => n, n => n),
        1 => new Typed<string>(number, Text, Number),
        2 => new Typed<Wide>(number, Wide.Of, wide => wide.Number),
        _ => new Typed<(long, string)>(number, n => (n, Text(n)), Number),
    };

    public abstract long Read(Tx tx);

    public abstract void Write(Tx tx, long number);

    private static string Text(long number) => number.ToString(CultureInfo.InvariantCulture);

    private static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);

    private static long Number((long Number, string Text) pair) =>
        pair.Number == Number(pair.Text) ? pair.Number : throw new InvalidDataException($"A value tore: {pair}");

    private sealed class Typed<T>(long initial, Func<long, T> encode, Func<T, long> decode) : NumberVariable
    {
        private readonly TVar<T> _variable = new(encode(initial));

        public override TVar Variable => _variable;

        public override long Value => decode(_variable.Value);

        public override long Read(Tx tx) => decode(_variable.Read(tx));

        public override void Write(Tx tx, long number) => _variable.Write(tx, encode(number));
    }
}
