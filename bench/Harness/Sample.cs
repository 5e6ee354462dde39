using System.Buffers.Text;
using System.Globalization;

namespace Stm.Bench;

/// <summary>One round of one contender. <c>Compiling</c> is the nanoseconds that its JIT has worked since the process began.</summary>
/// <remarks>A reply is a line of <c>=</c> and the last five fields as integers, <c>Extra</c> as its bits.</remarks>
internal readonly record struct Sample(int Operations, long Nanoseconds, long Bytes, long Answer, long Compiling, double Extra)
{
    /// <summary>Starts a reply, to tell it from whatever else a worker's runtime prints.</summary>
    public const char Marker = '=';

    public static Sample Parse(int operations, string reply)
    {
        var fields = Array.ConvertAll(reply.Split(' ')[1..], field => long.Parse(field, CultureInfo.InvariantCulture));
        return new(operations, fields[0], fields[1], fields[2], fields[3], BitConverter.Int64BitsToDouble(fields[4]));
    }

    /// <summary>Returns the length.</summary>
    public int WriteReply(Span<byte> line)
    {
        var length = 0;
        line[length++] = (byte)Marker;
        foreach (var field in (ReadOnlySpan<long>)[Nanoseconds, Bytes, Answer, Compiling, BitConverter.DoubleToInt64Bits(Extra)])
        {
            line[length++] = (byte)' ';
            Utf8Formatter.TryFormat(field, line[length..], out var written);
            length += written;
        }

        line[length++] = (byte)'\n';
        return length;
    }
}
