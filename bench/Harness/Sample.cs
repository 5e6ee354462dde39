using System.Globalization;

namespace Stm.Bench;

/// <summary>One round of one contender. <c>Compiling</c> is the nanoseconds that its JIT has worked since the process began.</summary>
internal readonly record struct Sample(int Operations, double Nanoseconds, long Bytes, long Answer, double Compiling, double Extra)
{
    /// <summary>Starts a worker's reply, to tell it from whatever else its runtime prints.</summary>
    public const string Marker = "= ";

    public static Sample Parse(int operations, string reply)
    {
        var fields = reply[Marker.Length..].Split(' ');
        return new(operations, Field<double>(0), Field<long>(1), Field<long>(2), Field<double>(3), Field<double>(4));

        T Field<T>(int index)
            where T : IParsable<T> => T.Parse(fields[index], CultureInfo.InvariantCulture);
    }

    public string ToReply() => $"{Marker}{Nanoseconds} {Bytes} {Answer} {Compiling} {Extra}";
}
