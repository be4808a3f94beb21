// steelclause export ../fillet-weld.toml --to c -o weld
// gcc -std=c99 -shared -fPIC weld.c -lm -o libweld.so
// mcs CheckWeld.cs
// mono CheckWeld.exe
// On Windows, build the library with: gcc -shared -DSTEELCLAUSE_DLL weld.c -o weld.dll
using System;
using System.Runtime.InteropServices;

static class CheckWeld
{
    // The members of weld_inputs, in the order and units of weld.h.
    [StructLayout(LayoutKind.Sequential)]
    struct Inputs
    {
        public double LegSize, WeldLength, PlateThickness, WeldTensileStrength, BaseTensileStrength, Tension;
    }

    // The start of weld_result, which is the same for every route.
    [StructLayout(LayoutKind.Sequential)]
    struct Summary
    {
        public int Verdict, PlainPass;
        public double Ratio;
        public int OutOfRangeCount, UncheckedLimitsCount, RemarksCount, Status;
        public IntPtr Culprit, Error;
    }

    const int BadInput = 2;

    [DllImport("weld", CallingConvention = CallingConvention.Cdecl)]
    static extern int weld_run(ref Inputs inputs, IntPtr result);

    [DllImport("weld", CallingConvention = CallingConvention.Cdecl)]
    static extern IntPtr weld_result_size();

    [DllImport("weld", CallingConvention = CallingConvention.Cdecl)]
    static extern IntPtr weld_breach_message(IntPtr result, int index);

    static int Main()
    {
        var joint = new Inputs
        {
            LegSize = 9, WeldLength = 250, PlateThickness = 12,
            WeldTensileStrength = 600, BaseTensileStrength = 490, Tension = 900,
        };
        IntPtr result = Marshal.AllocHGlobal(weld_result_size());
        int status = weld_run(ref joint, result);
        var summary = Marshal.PtrToStructure<Summary>(result);
        if (status == BadInput)
            Console.Error.WriteLine($"{Marshal.PtrToStringUTF8(summary.Culprit)}: {Marshal.PtrToStringUTF8(summary.Error)}");
        else
            Console.WriteLine($"{(summary.PlainPass != 0 ? "PASS" : "NOT ACCEPTED")}, ratio {summary.Ratio:F3}");
        for (int i = 0; i < summary.OutOfRangeCount; i++)
            Console.WriteLine(Marshal.PtrToStringUTF8(weld_breach_message(result, i)));
        Marshal.FreeHGlobal(result);
        return status;
    }
}
